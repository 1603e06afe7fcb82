#pragma once

#include <ns3/packet.h>
#include <ns3/pcap-file.h>

#include <string>

#include "simulation/engine/scheduler.hpp"

namespace assay::simulation {

// The IP packets of one swarm, as a pcap file. A process's first swarm writes swarm-1.pcap, its
// second swarm-2.pcap, and so on. A file that cannot be written ends the program with status 2.
class Capture {
 public:
  explicit Capture(const std::string& folder);
  ~Capture();

  void add(Duration time, const ns3::Ptr<ns3::Packet>& packet);

 private:
  void exit_if_failed() const;

  std::string path_;
  ns3::PcapFile file_;
};

}  // namespace assay::simulation
