#include "assay/p2p/internal/optimistic_provide.hpp"

#include <cmath>
#include <set>

#include "assay/p2p/internal/lookup.hpp"

namespace assay::p2p {
namespace {

using Contacts = std::vector<ContactPtr>;

constexpr double kNormalQuantile90 = 1.2816;
constexpr double kAwaitedShare = 0.75;

// As a part of the whole keyspace.
double fraction_between(const Position& from, const Position& to) {
  return static_cast<double>(distance(from, to)[0]) * 0x1p-64;
}

// Among N peers, N times the distance of the rank-th closest has a gamma distribution. This is
// Wilson and Hilferty's approximation of its quantile, given the normal distribution's.
double rank_quantile(double rank, double normal_quantile) {
  return rank * std::pow(1 - 1 / (9 * rank) + normal_quantile / (3 * std::sqrt(rank)), 3);
}

class OptimisticProvide : public std::enable_shared_from_this<OptimisticProvide> {
 public:
  OptimisticProvide(Host& host, std::size_t k, double network_size, ByteView key, Bytes notice,
                    Completion<std::size_t> done)
      : host_(host),
        k_(k),
        target_(position_of(key)),
        close_for_one_(rank_quantile(static_cast<double>(k), -kNormalQuantile90) / network_size),
        close_on_average_(rank_quantile(static_cast<double>(k) / 2 + 1, kNormalQuantile90) /
                          network_size),
        notice_(std::move(notice)),
        done_(std::move(done)) {}

  Lookup::Next consider(const Contacts& closest) {
    closest_ = closest;
    double sum = 0;
    for (const ContactPtr& peer : closest) {
      const double away = fraction_between(peer->position, target_);
      sum += away;
      if (away <= close_for_one_) {
        send_to(peer);
      }
    }
    const bool look_close =
        closest.size() == k_ && sum / static_cast<double>(k_) < close_on_average_;
    return look_close || tried_.size() - failures_ >= k_ ? Lookup::Next::stop : Lookup::Next::go_on;
  }

  void end_walk() {
    for (const ContactPtr& peer : closest_) {
      send_to(peer);
    }
    is_walking_ = false;
    report_if_done();
  }

 private:
  void send_to(const ContactPtr& peer) {
    if (!tried_.insert(peer->id).second) {
      return;
    }
    host_.connect(peer, [self = shared_from_this(), peer](const Result<void>& connected) {
      self->host_.notify(peer->id, Protocol::kademlia, self->notice_);
      ++(connected ? self->copies_ : self->failures_);
      self->report_if_done();
    });
  }

  void report_if_done() {
    const std::size_t ended = copies_ + failures_;
    const bool has_enough =
        copies_ > 0 && static_cast<double>(ended) >= kAwaitedShare * static_cast<double>(k_);
    if (done_ && !is_walking_ && (has_enough || ended == tried_.size())) {
      std::exchange(done_, nullptr)(copies_ > 0 ? Result<std::size_t>(copies_)
                                                : fail(Errc::io, "no peer took the record"));
    }
  }

  Host& host_;
  std::size_t k_;
  Position target_;
  double close_for_one_;     // Within this, a peer is among the k closest nine times in ten.
  double close_on_average_;  // The k closest lie nearer than this on average, nine times in ten.
  Bytes notice_;
  Completion<std::size_t> done_;
  Contacts closest_;
  std::set<PeerId> tried_;
  std::size_t copies_ = 0;
  std::size_t failures_ = 0;
  bool is_walking_ = true;
};

}  // namespace

std::optional<double> estimate_network_size(const RoutingTable& table, const Position& own,
                                            std::size_t k) {
  const Contacts nearest = table.closest(own, k);
  if (nearest.size() < k) {
    return std::nullopt;
  }
  return static_cast<double>(k) / fraction_between(nearest.back()->position, own);
}

void provide_optimistically(Host& host, RoutingTable& table, const KademliaParameters& parameters,
                            double network_size, ByteView key, Bytes notice,
                            Completion<std::size_t> done) {
  const auto provide = std::make_shared<OptimisticProvide>(host, parameters.k, network_size, key,
                                                           std::move(notice), std::move(done));
  start_lookup(host, table, parameters,
               {.key = Bytes(key),
                .on_end = [provide](const Contacts& /*answered*/) { provide->end_walk(); },
                .on_progress = std::bind_front(&OptimisticProvide::consider, provide)});
}

}  // namespace assay::p2p
