#include <fmt/core.h>
#include <sodium.h>

#include <atomic>

#include "assay/base/file.hpp"
#include "assay/base/parallel.hpp"
#include "assay/base/temporary_folder.hpp"
#include "assay/containers/author.hpp"
#include "assay/containers/bundle.hpp"
#include "bench/benchmark.hpp"

namespace assay::bench {
namespace {

using namespace containers;

constexpr double kShareOfVerificationRate = 0.7;
constexpr double kAddRatio = 2;
constexpr std::size_t kSmallSet = 1000;

const Ed25519Key& author_key() {
  static const Ed25519Key key({1});
  return key;
}

// A set on disk, in a folder of its own.
struct Set {
  TemporaryFolder folder;
  ContainerId id;
  std::vector<Capability> adds;

  std::string replica() const { return *folder + "/replica"; }
  std::string bundle() const { return *folder + "/bundle"; }
};

Result<std::shared_ptr<Set>> make_set(std::size_t size) {
  auto set = std::make_shared<Set>();
  ASSAY_ASSIGN(set->folder, make_temporary_folder());
  ASSAY_ASSIGN(Replica replica, Replica::open(set->replica()));
  Author author(replica, author_key());
  std::vector<std::string> values;
  while (values.size() < size) {
    values.push_back(fmt::format("https://example.org/items/{}", values.size()));
  }
  ASSAY_ASSIGN(set->id, author.create(ContainerKind::set));
  ASSAY_ASSIGN(set->adds, author.add(set->id, values));
  return set;
}

Result<void> write_bundle_of(const Set& set) {
  ASSAY_ASSIGN(const Replica replica, Replica::open(set.replica()));
  Bytes bundle;
  ASSAY_TRY(write_bundle(replica, set.id, ipfs::append_to(bundle)));
  return write_file(set.bundle(), bundle);
}

Result<MergeReport> merge_bundle(const std::string& bundle, const std::string& folder) {
  ASSAY_ASSIGN(Replica replica, Replica::open(folder));
  ASSAY_ASSIGN(ipfs::ByteReader input, ipfs::ByteReader::open(bundle));
  return replica.merge(read_bundle(input));
}

Result<void> merge_afresh(const Set& set, Trial& trial) {
  ASSAY_ASSIGN(const auto folder, make_temporary_folder());
  ASSAY_TRY(trial.time([&] { return merge_bundle(set.bundle(), *folder); }));
  ASSAY_ASSIGN(const Replica replica, Replica::open(*folder));
  ASSAY_ASSIGN(const ContainerState state, replica.state(set.id));
  return trial.expect(state.values.size() == set.adds.size(), "members are missing");
}

using SignedTexts = std::vector<std::pair<std::string, Bytes>>;

Result<void> verify_barely(const SignedTexts& signed_texts, Trial& trial) {
  constexpr std::size_t kSlice = 64;
  std::atomic<std::size_t> refused = 0;
  const auto verify_slice = [&](std::size_t begin, std::size_t end) {
    for (const auto& [text, signature] : std::span(signed_texts).subspan(begin, end - begin)) {
      if (crypto_sign_verify_detached(unsigned_data(signature), unsigned_data(text), text.size(),
                                      unsigned_data(author_key().public_key())) != 0) {
        ++refused;
      }
    }
  };
  trial.time([&] { for_each_slice(signed_texts.size(), kSlice, verify_slice); });
  return trial.expect(refused == 0, "a signature was refused");
}

Result<Contest> merging(std::size_t size, std::optional<double> target_ratio) {
  ASSAY_ASSIGN(const std::shared_ptr<const Set> set, make_set(size));
  ASSAY_TRY(write_bundle_of(*set));
  const auto texts = std::make_shared<SignedTexts>();
  for (const Capability& add : set->adds) {
    texts->emplace_back(add.urn(), author_key().sign(add.urn()));
  }
  const Attempt bare = [texts](Trial& trial) { return verify_barely(*texts, trial); };
  return Contest{size,
                 "operations",
                 {reference([set](Trial& trial) { return merge_afresh(*set, trial); }),
                  machine_floor("libsodium's verification alone", bare, target_ratio)}};
}

Result<std::vector<Capability>> open_and_add(const Set& set, const std::string& value) {
  ASSAY_ASSIGN(Replica replica, Replica::open(set.replica()));
  return Author(replica, author_key()).add(set.id, {value});
}

Result<Attempt> adding_to(std::size_t size) {
  ASSAY_ASSIGN(const std::shared_ptr<const Set> set, make_set(size));
  return Attempt([set](Trial& trial) -> Result<void> {
    const std::string value = "urn:example:" + to_hex(as_bytes(random_nonce()));
    ASSAY_ASSIGN(const auto made, trial.time([&] { return open_and_add(*set, value); }));
    ASSAY_ASSIGN(const Replica replica, Replica::open(set->replica()));
    return trial.expect(replica.live_adds(set->id, value) == made, "the value is not a member");
  });
}

Result<Contest> adding(Peers& /*peers*/) {
  ASSAY_ASSIGN(Attempt to_large, adding_to(100'000));
  ASSAY_ASSIGN(Attempt to_small, adding_to(kSmallSet));
  return Contest{1,
                 "operations",
                 {reference(std::move(to_large)),
                  machine_floor("the same in a set of 1,000", std::move(to_small), kAddRatio)}};
}

std::vector<Group> define(const Settings& /*settings*/) {
  const auto few = [](Peers& /*peers*/) { return merging(kSmallSet, std::nullopt); };
  const auto many = [](Peers& /*peers*/) { return merging(100'000, 1 / kShareOfVerificationRate); };
  return {{.id = "dmc/merge",
           .title = "Merge signed operations into a new replica",
           .description = "From a bundle file to durable files under $TMPDIR, with the set's state "
                          "up to date. The floor only verifies the signatures, on every core.",
           .benchmarks = {{"1000", few}, {"100000", many, false}}},
          {.id = "dmc/add",
           .title = "Add one element to a large set",
           .description = "Opens the replica on disk, signs an Add, and makes it durable.",
           .benchmarks = {{"100000", adding, false}}}};
}

const Registration kReplica(define);

}  // namespace
}  // namespace assay::bench
