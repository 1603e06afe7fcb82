#include "assay/ipfs/dag.hpp"

#include <nlohmann/json.hpp>

#include "assay/ipfs/car.hpp"
#include "assay/ipfs/fixtures_test.hpp"
#include "assay/ipfs/memory_store.hpp"
#include "testing/property.hpp"

// dag-pb, the links of dag-cbor, and archives of both.
namespace assay::ipfs {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;
using testing::holds;

DagPbNode node_of(const Json& json) {
  DagPbNode node;
  if (json.contains("Data")) {
    node.data = from_base64(json["Data"]["/"]["bytes"].get<std::string>());
  }
  for (const Json& link : json["Links"]) {
    node.links.push_back({must(Cid::parse(link["Hash"]["/"].get<std::string>()))});
    if (link.contains("Name")) {
      node.links.back().name = link["Name"].get<std::string>();
    }
    if (link.contains("Tsize")) {
      node.links.back().tsize = link["Tsize"].get<std::uint64_t>();
    }
  }
  return node;
}

Bytes dag_json_beside(const fs::path& file) {
  return must(read_file(vector_files(file.parent_path(), ".dag-json").at(0)));
}

TEST(DagPb, MatchesTheCodecFixtures) {
  ASSAY_NEED_VECTORS("ipfs/codec-fixtures");
  const auto files = vector_files("ipfs/codec-fixtures", ".dag-pb");
  ASSERT_EQ(files.size(), 17U);
  for (const fs::path& file : files) {
    const Bytes block = must(read_file(file));
    const DagPbNode node = node_of(Json::parse(dag_json_beside(file)));
    EXPECT_EQ(must(DagPbNode::decode(block)), node) << file;
    EXPECT_EQ(must(node.encode()), block) << file;
    EXPECT_EQ(must(BlockView::hash_v1(Codec::dag_pb, block)).cid().to_string(), file.stem());
  }
}

// The other negative fixtures for encoders have types that DagPbNode cannot hold.
TEST(DagPb, RefusesTheNegativeFixtures) {
  ASSAY_NEED_VECTORS("ipfs/codec-fixtures");
  const std::string folder = "ipfs/codec-fixtures/negative-fixtures/dag-pb/";
  int refused = 0;
  for (const Json& fixture : Json::parse(vector_file(folder + "decode/edges.json"))) {
    refused += DagPbNode::decode(hex(fixture["hex"].get<std::string>())) ? 0 : 1;
  }
  for (const Json& fixture : Json::parse(vector_file(folder + "encode/invalid-forms.json"))) {
    if (fixture["name"].get<std::string>().starts_with("bad sort")) {
      refused += node_of(fixture["dag-json"]).encode() ? 0 : 1;
    }
  }
  EXPECT_EQ(refused, 11);
}

TEST(DagPb, RoundTripsAndKeepsAbsentApartFromEmpty) {
  EXPECT_TRUE(holds([](const std::vector<std::string>& names, std::uint64_t bits) {
    DagPbNode node;
    for (const std::string& name : names) {
      bits = std::rotr(bits, 2);
      node.links.push_back({raw_block(name).cid(), bits & 1 ? std::optional(name) : std::nullopt,
                            bits & 2 ? std::optional(bits) : std::nullopt});
    }
    if (bits % 3 > 0) {
      node.data = Bytes(bits % 3 - 1, 'x');
    }
    node.sort_links();
    RC_ASSERT(must(DagPbNode::decode(must(node.encode()))) == node);
  }));
}

TEST(DagPb, ReadsDataFirstAndUnsortedLinksAsTheyAre) {
  const DagPbNode node =
      must(DagPbNode::decode(hex("0a0178"
                                 "12090a0401550000120162"
                                 "12090a0401550000120161")));
  EXPECT_EQ(node, (DagPbNode{{{Cid(), "b"}, {Cid(), "a"}}, "x"}));
  EXPECT_TRUE(fails(node.encode(), Errc::invalid, "sorted"));
}

TEST(DagPb, IsStrict) {
  for (const char* block : {"0a000a00", "1800", "0a05", "120a0a040155000018001200",
                            "120a0a040155000012001200", "12080a04015500002000", "12030a0100"}) {
    EXPECT_TRUE(fails(DagPbNode::decode(hex(block)), Errc::bad_syntax)) << block;
  }
}

std::size_t count_links(const Json& json) {
  if (json.is_object() && json.size() == 1 && json.contains("/") && json["/"].is_string()) {
    return 1;
  }
  std::size_t count = 0;
  if (json.is_structured()) {
    for (const Json& part : json) {
      count += count_links(part);
    }
  }
  return count;
}

TEST(LinkReader, FindsTheLinksOfEveryDagCborFixture) {
  ASSAY_NEED_VECTORS("ipfs/codec-fixtures");
  const auto files = vector_files("ipfs/codec-fixtures", ".dag-cbor");
  ASSERT_EQ(files.size(), 128U);
  for (const fs::path& file : files) {
    const Bytes block = must(read_file(file));
    std::vector<CidView> links;
    must(LinkReader().read(must(Cid::parse(file.stem().string())), block, links));
    EXPECT_EQ(links.size(), count_links(Json::parse(dag_json_beside(file)))) << file;
  }
}

TEST(DagWalk, VisitsEachBlockOfADeepSharedGraphOnce) {
  MemoryStore store;
  Transaction change = must(store.write());
  Block top = raw_block("leaf");
  change.put(top);
  for (int i = 0; i < 100'000; ++i) {
    top = parent_of({top.cid(), top.cid()});
    change.put(top);
  }
  int visits = 0;
  DagWalk walk(change, [&](CidView /*cid*/, ByteView /*data*/) -> Result<void> {
    ++visits;
    return {};
  });
  must(walk.walk(top.cid()));
  EXPECT_EQ(visits, 100'001);
}

Result<CarImport> import_into(MemoryStore& store, ByteView archive) {
  ByteReader input(archive);
  Transaction change = must(store.write());
  ASSAY_ASSIGN(CarImport imported, import_car(input, change));
  must(change.commit());
  return imported;
}

Bytes exported(const BlockSource& source, const std::vector<Cid>& roots) {
  Bytes archive;
  must(export_car(source, roots, append_to(archive)));
  return archive;
}

TEST(Car, ReadsAndWritesTheSpecificationsFixture) {
  ASSAY_NEED_VECTORS("ipfs/car");
  const Bytes archive = vector_file("ipfs/car/carv1-basic.car");
  const Json description = Json::parse(vector_file("ipfs/car/carv1-basic.json"));
  ByteReader input(archive);
  CarReader reader = must(CarReader::open(input));
  ASSERT_EQ(reader.roots().size(), 2U);
  EXPECT_EQ(reader.roots()[1].to_string(),
            description["header"]["roots"][1]["/"].get<std::string>());
  for (const Json& expected : description["blocks"]) {
    const BlockView block = must(reader.next()).value();
    EXPECT_EQ(block.cid().to_string(), expected["cid"]["/"].get<std::string>());
    EXPECT_EQ(block.data(), archive.substr(expected["blockOffset"], expected["blockLength"]));
  }
  EXPECT_FALSE(must(reader.next()));

  MemoryStore store;
  EXPECT_EQ(exported(store, must(import_into(store, archive)).roots), archive);
  EXPECT_TRUE(fails(import_into(store, vector_file("ipfs/car/carv2-basic.car")), Errc::unsupported,
                    "version 2"));
}

TEST(Car, RewritesEveryPublicArchiveByteForByte) {
  ASSAY_NEED_VECTORS("ipfs/gateway-conformance");
  auto files = vector_files("ipfs/gateway-conformance", ".car");
  files.emplace_back(testing::vectors_path("ipfs/codec-fixtures/fixtures.car"));
  ASSERT_EQ(files.size(), 23U);
  for (const fs::path& file : files) {
    ByteReader input = must(ByteReader::open(file));
    CarReader reader = must(CarReader::open(input));
    Bytes copy;
    append_car_header(copy, reader.roots());
    while (const auto block = must(reader.next())) {
      append_car_block(copy, block->cid(), block->data());
    }
    EXPECT_TRUE(copy == must(read_file(file))) << file;
  }
}

class SmallCar : public ::testing::Test {
 protected:
  SmallCar() {
    must(source_.put(leaf_));
    must(source_.put(root_));
    archive_ = exported(source_, {root_.cid()});
    append_car_header(header_, {&root_.cid(), 1});
  }

  Block leaf_ = raw_block("leaf");
  Block root_ = parent_of({leaf_.cid(), leaf_.cid(), Cid()});
  MemoryStore source_;
  MemoryStore target_;
  Bytes archive_;
  Bytes header_;
};

TEST_F(SmallCar, HoldsEachStoredBlockOnce) {
  EXPECT_EQ(must(import_into(target_, archive_)).read.blocks, 2U);
  EXPECT_EQ(target_.find(leaf_.cid()), "leaf");
}

TEST_F(SmallCar, IsRefusedWholeIfAnyByteOfABlockChanges) {
  // Another codec makes another CID, which is just as true of the data.
  const std::size_t leaf_codec = archive_.rfind(leaf_.cid().bytes()) + 1;
  for (std::size_t i = header_.size(); i < archive_.size(); ++i) {
    Bytes damaged = archive_;
    damaged[i] ^= 1;
    EXPECT_TRUE(i == leaf_codec || !import_into(target_, damaged)) << i;
  }
  EXPECT_FALSE(target_.has(root_.cid()));
}

TEST_F(SmallCar, IsRefusedIfCutAnywhereButBetweenSections) {
  int accepted = 0;
  for (std::size_t size = 0; size < archive_.size(); ++size) {
    accepted += import_into(target_, archive_.substr(0, size)) ? 1 : 0;
  }
  EXPECT_EQ(accepted, 2);
}

TEST_F(SmallCar, AHugeLengthIsRefusedWithItsPlace) {
  EXPECT_TRUE(fails(import_into(target_, header_ + hex("ffffffffff7f")), Errc::limit_exceeded,
                    "at byte " + std::to_string(header_.size())));
}

TEST_F(SmallCar, ExportNamesAMissingBlock) {
  must(target_.put(root_));
  Bytes out;
  EXPECT_TRUE(fails(export_car(target_, {&root_.cid(), 1}, append_to(out)), Errc::not_found,
                    leaf_.cid().to_string()));
}

}  // namespace
}  // namespace assay::ipfs
