#include <algorithm>

#include "assay/base/check.hpp"
#include "assay/containers/author.hpp"
#include "assay/containers/bundle.hpp"
#include "assay/containers/fragment_graph.hpp"
#include "assay/containers/sync/session.hpp"
#include "assay/containers/turtle.hpp"
#include "fuzz/target.hpp"

namespace assay::fuzz {
namespace {

using containers::Replica;

struct Example {
  Replica replica = Replica::in_memory();
  containers::ContainerId set;

  Example() {
    static const Ed25519Key key({1});
    containers::Author author(replica, key, [] { return containers::Nonce{}; });
    set = author.create(containers::ContainerKind::set).value();
    ASSAY_CHECK(author.add(set, {"urn:a"}) && author.remove(set, {"urn:a"}));
  }
};

Example& example() {
  static Example one;
  return one;
}

// An object's content, a bundle, and either side of a sync.
void read_container_data(ByteView input) {
  if (const auto statements = containers::read_fragment_graph(input)) {
    ASSAY_CHECK(containers::write_fragment_graph(*statements) == input);
    static_cast<void>(containers::fragment_graph_to_turtle(input, example().set.definition));
    static_cast<void>(containers::interpret(input));
  }
  static_cast<void>(containers::fragment_graph_from_turtle(input));

  Replica replica = Replica::in_memory();
  ipfs::ByteReader bundle(input);
  static_cast<void>(replica.merge(containers::read_bundle(bundle)));

  containers::SyncServer server(replica, {"client", "server"});
  containers::SyncClient client(replica, example().set, {"client", "server"});
  const Bytes hello = client.hello();
  static_cast<void>(server.answer(hello));
  const std::vector<ByteView> messages = split(input);
  static_cast<void>(
      std::ranges::all_of(messages, [&](ByteView one) { return server.answer(one).has_value(); }));
  static_cast<void>(std::ranges::all_of(
      messages, [&](ByteView one) { return client.next(one).value_or(std::nullopt).has_value(); }));
}

Seeds container_seeds() {
  Seeds seeds = {"<> <urn:p> <#f>, \"a\"@en, 1 ."};
  Bytes bundle;
  ASSAY_CHECK(write_bundle(example().replica, example().set, ipfs::append_to(bundle)).has_value());
  ipfs::ByteReader reader(bundle);
  const containers::ParcelSource parcels = containers::read_bundle(reader);
  while (const std::optional<containers::Parcel> parcel = parcels().value()) {
    seeds.push_back(open_parcel(*parcel).value().value());
  }
  seeds.push_back(bundle);

  Replica empty = Replica::in_memory();
  containers::SyncServer server(example().replica, {"client", "server"});
  containers::SyncClient client(empty, example().set, {"client", "server"});
  std::vector<Bytes> requests;
  std::vector<Bytes> replies;
  for (std::optional<Bytes> next = client.hello(); next;
       next = client.next(replies.back()).value()) {
    requests.push_back(*next);
    replies.push_back(server.answer(*next).value());
  }
  seeds.push_back(join(requests));
  seeds.push_back(join(replies));
  return seeds;
}

const Target kContainers("containers", read_container_data, container_seeds);

}  // namespace
}  // namespace assay::fuzz
