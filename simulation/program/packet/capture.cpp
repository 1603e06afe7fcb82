#include "simulation/program/packet/capture.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "assay/base/internal/system_failure.hpp"
#include "assay/base/text.hpp"

namespace assay::simulation {
namespace {

constexpr std::uint32_t kLinkTypeRawIp = 101;

std::string next_path(const std::string& folder) {
  static int swarms = 0;
  return fmt::format("{}/swarm-{}.pcap", folder, ++swarms);
}

}  // namespace

Capture::Capture(const std::string& folder) : path_(next_path(folder)) {
  std::error_code shown_when_opening;
  std::filesystem::create_directories(folder, shown_when_opening);
  file_.Open(path_, std::ios::out);
  exit_if_failed();
  file_.Init(kLinkTypeRawIp);
}

Capture::~Capture() {
  file_.Close();
  exit_if_failed();
}

void Capture::add(Duration time, const ns3::Ptr<ns3::Packet>& packet) {
  const std::chrono::microseconds since_epoch =
      std::chrono::floor<std::chrono::microseconds>((kStart + time).time_since_epoch());
  const auto [seconds, microseconds] = std::div(since_epoch.count(), std::int64_t{1'000'000});
  file_.Write(static_cast<std::uint32_t>(seconds), static_cast<std::uint32_t>(microseconds),
              packet);
  exit_if_failed();
}

// The callers are ns-3's own, and have no way to pass an error on.
void Capture::exit_if_failed() const {
  if (file_.Fail()) {
    std::fprintf(stderr, "assay-sim: cannot write %s: %s\n", printable(path_).c_str(),
                 system_cause().c_str());
    std::_Exit(2);
  }
}

}  // namespace assay::simulation
