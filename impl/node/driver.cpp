#include "assay/node/driver.hpp"

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/ip/v6_only.hpp>
#include <asio/post.hpp>
#include <asio/system_timer.hpp>
#include <ifaddrs.h>
#include <net/if.h>
#include <unistd.h>

#include <cstring>
#include <list>
#include <mutex>

#include "assay/base/check.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/node/internal/switchboard.hpp"

namespace assay::node {
namespace {

std::string cause_of(const std::error_code& error) {
  return error.category() == asio::system_category() ? system_cause(error.value())
                                                     : error.message();
}

using asio::ip::tcp;
using p2p::Multiaddr;

constexpr std::size_t kReadBytes = 256 << 10;
// After a failed accept, as when descriptors have run out.
constexpr std::chrono::milliseconds kAcceptPause(100);

p2p::RandomBytes system_random_bytes() {
  p2p::RandomBytes bytes;
  ASSAY_CHECK(getentropy(bytes.data(), bytes.size()) == 0);
  return bytes;
}

Multiaddr multiaddr_of(const tcp::endpoint& endpoint) {
  const std::string host = endpoint.address().to_string();
  return {.kind = endpoint.address().is_v4() ? Multiaddr::Kind::ip4 : Multiaddr::Kind::ip6,
          .host = host.substr(0, host.find('%')),  // Less the zone of a link-local address.
          .port = endpoint.port()};
}

std::vector<tcp::endpoint> endpoints_of(const Multiaddr& address,
                                        const tcp::resolver::results_type& resolved) {
  std::vector<tcp::endpoint> endpoints;
  for (const auto& entry : resolved) {
    const asio::ip::address ip = entry.endpoint().address();
    const Multiaddr::Kind excluded_by = ip.is_v4() ? Multiaddr::Kind::dns6 : Multiaddr::Kind::dns4;
    if (address.kind != excluded_by && (ip.is_loopback() || !address.is_loopback())) {
      endpoints.emplace_back(ip, address.port);
    }
  }
  return endpoints;
}

// Where others can reach a listener.
std::vector<Multiaddr> reachable_addresses(const tcp::endpoint& bound) {
  ifaddrs* interfaces = nullptr;
  if (!bound.address().is_unspecified() || getifaddrs(&interfaces) != 0) {
    return {multiaddr_of(bound)};
  }
  std::vector<Multiaddr> addresses;
  for (const ifaddrs* each = interfaces; each != nullptr; each = each->ifa_next) {
    if (each->ifa_addr == nullptr || each->ifa_addr->sa_family != bound.protocol().family() ||
        (each->ifa_flags & IFF_UP) == 0) {
      continue;
    }
    tcp::endpoint endpoint = bound;
    std::memcpy(endpoint.data(), each->ifa_addr, bound.size());
    endpoint.port(bound.port());
    if (endpoint.address().is_v4() || !endpoint.address().to_v6().is_link_local()) {
      addresses.push_back(multiaddr_of(endpoint));
    }
  }
  freeifaddrs(interfaces);
  return addresses;
}

}  // namespace

class Driver::Loop final : private Sockets {
 public:
  Loop(const ipfs::PrivateKey& key, p2p::WireOptions options)
      : id_(key.peer_id()), local_(key, system_random_bytes(), std::move(options)) {}

  Result<Multiaddr> listen(const Multiaddr& address) {
    try {
      const tcp::endpoint bound = bind(address);
      for (const Multiaddr& reachable : reachable_addresses(bound)) {
        local_.description.listen_addresses.push_back(reachable.encode());
      }
      Multiaddr full = multiaddr_of(bound);
      full.peer = id_;
      beyond_loopback_ |= !full.is_loopback();
      return full;
    } catch (const std::system_error& error) {
      return fail(Errc::io,
                  "cannot listen on " + address.to_string() + ": " + cause_of(error.code()));
    }
  }

  p2p::ContactPtr contact() const {
    const std::vector<Bytes>& addresses = local_.description.listen_addresses;
    return p2p::make_contact(id_, std::vector<ByteView>(addresses.begin(), addresses.end()));
  }

  void run(p2p::Host& host) {
    ASSAY_CHECK(host_ == nullptr && host.self()->id == id_);
    host_ = &host;
    host.clock().advance_to(now());
    switchboard_.emplace(host, static_cast<Sockets&>(*this), local_);
    if (beyond_loopback_) {
      switchboard_->allow_beyond_loopback();
    }
    for (Listener& listener : listeners_) {
      accept(listener);
    }
    post([] {});
    context_.run();
    sockets_.clear();
    listeners_.clear();
    switchboard_.reset();  // Its timers are on the host's clock.
  }

  void stop() { context_.stop(); }

  void post(std::function<void()> task) {
    asio::post(context_, [this, task = std::move(task)] { turn(task); });
  }

  DriverCounters counters() const {
    const std::lock_guard lock(counters_mutex_);
    return counters_;
  }

  Switchboard& switchboard() {
    ASSAY_CHECK(switchboard_);
    return *switchboard_;
  }

 private:
  struct Listener {
    tcp::acceptor acceptor;
    asio::system_timer pause;
  };

  struct Socket {
    tcp::socket stream;
    bool awaits_room = false;
  };

  // Throws what Asio throws.
  tcp::endpoint bind(const Multiaddr& address) {
    const std::vector<tcp::endpoint> endpoints =
        endpoints_of(address, resolver_.resolve(address.host, "", tcp::resolver::flags()));
    if (endpoints.empty()) {
      throw std::system_error(asio::error::host_not_found);
    }
    tcp::acceptor acceptor(context_, endpoints.front().protocol());
    acceptor.set_option(tcp::acceptor::reuse_address(true));
    if (endpoints.front().address().is_v6()) {
      acceptor.set_option(asio::ip::v6_only(true));
    }
    acceptor.bind(endpoints.front());
    acceptor.listen();
    listeners_.push_back({std::move(acceptor), asio::system_timer(context_)});
    return listeners_.back().acceptor.local_endpoint();
  }

  // Everything that happens goes through here, as host.hpp asks.
  void turn(const std::function<void()>& event) {
    host_->clock().advance_to(now());
    event();
    switchboard_->settle();
    const std::optional<p2p::Instant> deadline = host_->clock().deadline();
    if (deadline && (!alarm_ || *deadline < *alarm_)) {
      set_alarm(*deadline);
    }
    const std::lock_guard lock(counters_mutex_);
    counters_ = switchboard_->counters();
  }

  void set_alarm(p2p::Instant time) {
    alarm_ = time;
    timer_.expires_at(time);
    timer_.async_wait([this](const asio::error_code& cancelled) {
      if (!cancelled) {
        turn([this] { alarm_.reset(); });
      }
    });
  }

  void accept(Listener& listener) {
    listener.acceptor.async_accept([this, &listener](asio::error_code error, tcp::socket stream) {
      if (error) {
        listener.pause.expires_after(kAcceptPause);
        listener.pause.async_wait([this, &listener](asio::error_code) { accept(listener); });
        return;
      }
      if (const std::optional<Multiaddr> remote = prepare(stream)) {
        turn([&] {
          const LinkId link = switchboard_->on_accepted(*remote);
          sockets_.emplace(link, Socket{std::move(stream)});
          read(link);
        });
      }
      accept(listener);
    });
  }

  // Returns the far end, unless it has gone already.
  static std::optional<Multiaddr> prepare(tcp::socket& stream) {
    try {
      stream.non_blocking(true);
      stream.set_option(tcp::no_delay(true));
      stream.set_option(tcp::socket::keep_alive(true));
      return multiaddr_of(stream.remote_endpoint());
    } catch (const std::system_error&) {
      return std::nullopt;
    }
  }

  // A handler that runs `next` in a turn, unless the link has closed or the operation failed.
  template <class Next>
  auto on_link(LinkId link, Next next) {
    return [this, link, next](const asio::error_code& error, const auto&... results) {
      if (const auto found = sockets_.find(link); found != sockets_.end()) {
        turn([&] {
          error ? switchboard_->on_closed(link, cause_of(error)) : next(found->second, results...);
        });
      }
    };
  }

  void dial(LinkId link, const Multiaddr& address) override {
    Socket& socket = sockets_.emplace(link, Socket{tcp::socket(context_)}).first->second;
    if (!address.is_name()) {
      connect(link, socket, {{asio::ip::make_address(address.host), address.port}});
      return;
    }
    const auto resolved = [this, link, address](Socket& same, const auto& results) {
      connect(link, same, endpoints_of(address, results));
    };
    resolver_.async_resolve(address.host, "", tcp::resolver::flags(), on_link(link, resolved));
  }

  void connect(LinkId link, Socket& socket, const std::vector<tcp::endpoint>& endpoints,
               std::size_t index = 0) {
    const auto connected = on_link(link, [this, link](Socket& same) {
      if (const std::optional<Multiaddr> remote = prepare(same.stream)) {
        switchboard_->on_dialled(link, *remote);
        read(link);
      } else {
        switchboard_->on_closed(link, "the peer hung up");
      }
    });
    if (endpoints.empty()) {
      asio::post(context_, [connected] { connected(asio::error::host_not_found); });
      return;
    }
    socket.stream = tcp::socket(context_);
    socket.stream.async_connect(endpoints[index], [=, this](const asio::error_code& error) {
      if (error && index + 1 < endpoints.size() && sockets_.contains(link)) {
        connect(link, sockets_.at(link), endpoints, index + 1);
      } else {
        connected(error);
      }
    });
  }

  // Waiting before reading lets all sockets share one buffer.
  void read(LinkId link) override {
    const auto readable = [this, link](Socket& socket) {
      if (switchboard_->park(link)) {
        return;
      }
      asio::error_code error;
      const std::size_t size = socket.stream.read_some(asio::buffer(read_buffer_), error);
      if (error == asio::error::would_block) {
        read(link);
      } else if (error) {
        switchboard_->on_closed(link,
                                error == asio::error::eof ? "the peer hung up" : cause_of(error));
      } else {
        switchboard_->on_data(link, ByteView(read_buffer_).substr(0, size));
      }
    };
    sockets_.at(link).stream.async_wait(tcp::socket::wait_read, on_link(link, readable));
  }

  Result<std::size_t> write(LinkId link, ByteView bytes) override {
    Socket& socket = sockets_.at(link);
    if (socket.awaits_room) {
      return 0;
    }
    asio::error_code error;
    const std::size_t size = socket.stream.write_some(asio::buffer(bytes), error);
    if (error && error != asio::error::would_block) {
      return fail(Errc::io, cause_of(error));
    }
    if (size < bytes.size()) {
      socket.awaits_room = true;
      socket.stream.async_wait(tcp::socket::wait_write, on_link(link, [this, link](Socket& same) {
                                 same.awaits_room = false;
                                 switchboard_->on_writable(link);
                               }));
    }
    return size;
  }

  void close(LinkId link) override { sockets_.erase(link); }
  p2p::RandomBytes random_bytes() override { return system_random_bytes(); }

  ipfs::PeerId id_;
  p2p::LocalPeer local_;
  bool beyond_loopback_ = false;
  asio::io_context context_;
  tcp::resolver resolver_{context_};
  asio::system_timer timer_{context_};
  std::optional<p2p::Instant> alarm_;
  std::list<Listener> listeners_;
  std::unordered_map<LinkId, Socket> sockets_;
  Bytes read_buffer_ = Bytes(kReadBytes, '\0');
  p2p::Host* host_ = nullptr;
  std::optional<Switchboard> switchboard_;
  mutable std::mutex counters_mutex_;
  DriverCounters counters_;
};

Driver::Driver(const ipfs::PrivateKey& key, p2p::WireOptions options)
    : loop_(std::make_unique<Loop>(key, std::move(options))) {}

Driver::~Driver() = default;

p2p::Instant Driver::now() {
  return std::chrono::system_clock::now();
}

Result<Multiaddr> Driver::listen(const Multiaddr& address) {
  return loop_->listen(address);
}

p2p::ContactPtr Driver::contact() const {
  return loop_->contact();
}

void Driver::run(p2p::Host& host) {
  loop_->run(host);
}

void Driver::stop() {
  loop_->stop();
}

void Driver::post(std::function<void()> task) {
  loop_->post(std::move(task));
}

DriverCounters Driver::counters() const {
  return loop_->counters();
}

void Driver::connect(const Multiaddr& address, p2p::Host::Connected done) {
  loop_->switchboard().connect(address, std::move(done));
}

void Driver::ping(const ipfs::PeerId& peer,
                  std::function<void(const Result<p2p::Duration>&)> done) {
  loop_->switchboard().ping(peer, std::move(done));
}

std::vector<ConnectedPeer> Driver::peers() const {
  return loop_->switchboard().peers();
}

}  // namespace assay::node
