#include "simulation/engine/web.hpp"

#include "simulation/engine/faulty_network.hpp"

namespace assay::simulation {

using Kind = p2p::Envelope::Kind;

Web::Web(EventScheduler& scheduler, const Scenario& scenario, const Population& population,
         Trace& trace, Server server)
    : scheduler_(scheduler),
      trace_(trace),
      server_(std::move(server)),
      network_(make_faulty_network(scheduler, *this, scenario, population)),
      traffic_(population.size()) {}

void Web::request(HostIndex host, HostIndex peer, Bytes request, Replied done) {
  const Pair ends{host, peer};
  const std::uint64_t exchange = ++exchange_count_;
  exchanges_[exchange] = {ends, std::move(request), std::move(done)};
  scheduler_.at(scheduler_.now() + kPatience, [this, exchange] {
    finish(exchange, fail(Errc::timed_out, "the request timed out"));
  });
  if (open_.contains(ends)) {
    send_waiting(ends);
  } else if (dialling_.insert(ends).second) {
    network_->dial(host, peer);
  }
}

void Web::send(Pair ends, p2p::Envelope envelope) {
  traffic_[ends.first].count(envelope);
  network_->send(ends.first, ends.second, std::move(envelope));
}

void Web::send_waiting(Pair ends) {
  for (auto& [number, exchange] : exchanges_) {
    if (exchange.ends == ends && exchange.unsent) {
      send(ends, {.kind = Kind::request,
                  .exchange = number,
                  .bytes = *std::exchange(exchange.unsent, std::nullopt)});
    }
  }
}

void Web::connected(HostIndex host, HostIndex peer) {
  trace_.record(scheduler_.now(), Trace::Event::connected, host, peer);
  dialling_.erase({host, peer});
  open_.insert({host, peer});
  send_waiting({host, peer});
}

void Web::dial_failed(HostIndex host, HostIndex peer) {
  trace_.record(scheduler_.now(), Trace::Event::dial_failed, host, peer);
  dialling_.erase({host, peer});
  fail_all({host, peer}, {Errc::io, "the peer cannot be reached"});
}

void Web::disconnected(HostIndex host, HostIndex peer) {
  trace_.record(scheduler_.now(), Trace::Event::closed, host, peer);
  open_.erase({host, peer});
  fail_all({host, peer}, {Errc::io, "the peer hung up"});
}

void Web::received(HostIndex host, HostIndex peer, p2p::Envelope envelope) {
  trace_.record(scheduler_.now(), Trace::Event::received, host, peer, envelope.bytes);
  trace_.delivered.count(envelope);
  traffic_[host].count(envelope);
  if (envelope.kind == Kind::request) {
    const std::optional<Bytes> reply = server_(host, envelope.bytes);
    send({host, peer}, {.kind = reply ? Kind::reply : Kind::reset,
                        .exchange = envelope.exchange,
                        .bytes = reply.value_or("")});
  } else if (envelope.kind == Kind::reply) {
    finish(envelope.exchange, std::move(envelope.bytes));
  } else {
    finish(envelope.exchange, fail(Errc::not_found, "the peer does not have it"));
  }
}

void Web::fail_all(Pair ends, const Error& error) {
  std::vector<std::uint64_t> failed;
  for (const auto& [number, exchange] : exchanges_) {
    if (exchange.ends == ends) {
      failed.push_back(number);
    }
  }
  for (const std::uint64_t number : failed) {
    finish(number, fail(error));
  }
}

void Web::finish(std::uint64_t exchange, Result<Bytes> outcome) {
  if (auto ended = exchanges_.extract(exchange)) {
    ended.mapped().done(std::move(outcome));
  }
}

}  // namespace assay::simulation
