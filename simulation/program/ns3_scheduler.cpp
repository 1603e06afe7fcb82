#include "simulation/program/ns3_scheduler.hpp"

// g++ 12 rejects ns-3's umbrella header in C++20.
#include <ns3/event-impl.h>
#include <ns3/nstime.h>
#include <ns3/simulator.h>

#include "assay/base/check.hpp"

namespace assay::simulation {
namespace {

class Event final : public ns3::EventImpl {
 public:
  explicit Event(std::function<void()> action) : action_(std::move(action)) {}

 private:
  void Notify() override { action_(); }

  std::function<void()> action_;
};

// It counts in ns-3's time steps, which are nanoseconds.
class Ns3Scheduler final : public EventScheduler {
 public:
  Ns3Scheduler() { ASSAY_CHECK(ns3::Time::GetResolution() == ns3::Time::NS); }
  ~Ns3Scheduler() override { ns3::Simulator::Destroy(); }

  Duration now() const override { return Duration(ns3::Simulator::Now().GetTimeStep()); }

  void at(Duration time, std::function<void()> event) override {
    const Duration delay = time - now();
    ASSAY_CHECK(delay >= Duration::zero());
    const ns3::Ptr<ns3::EventImpl> owned = ns3::Create<Event>(std::move(event));
    ns3::Simulator::Schedule(ns3::TimeStep(delay.count()), owned);
  }

  void run() override { ns3::Simulator::Run(); }
  void stop() override { ns3::Simulator::Stop(); }
};

}  // namespace

std::unique_ptr<EventScheduler> make_ns3_scheduler() {
  return std::make_unique<Ns3Scheduler>();
}

}  // namespace assay::simulation
