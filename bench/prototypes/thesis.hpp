#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "datasets/prototypes.hpp"

// The data sets and figures of D. Hüser, "Prototypes on IPFS" (bachelor thesis, RWTH Aachen, 2017,
// CC BY-SA 4.0), tables 2 to 6, in the units that it prints.
namespace assay::bench::thesis {

using Shape = datasets::PrototypeShape;

struct DataSet {
  std::string_view name;
  Shape shape;
  std::uint32_t size;
};

constexpr std::array<DataSet, 12> kDataSets = {{{"baseline(10)", Shape::baseline, 10},
                                                {"baseline(12)", Shape::baseline, 12},
                                                {"baseline(13)", Shape::baseline, 13},
                                                {"propline(10)", Shape::propline, 10},
                                                {"propline(12)", Shape::propline, 12},
                                                {"propline(13)", Shape::propline, 13},
                                                {"blocks(1)", Shape::blocks, 1},
                                                {"blocks(5)", Shape::blocks, 5},
                                                {"blocks(10)", Shape::blocks, 10},
                                                {"random(1)", Shape::random, 1},
                                                {"random(5)", Shape::random, 5},
                                                {"random(10)", Shape::random, 10}}};

struct Column {
  std::string_view name;
  double unit_s;
  std::array<std::optional<double>, kDataSets.size()> figures;  // In the order of kDataSets.
};

constexpr std::nullopt_t kNone = std::nullopt;
constexpr double kMinutes = 60;
constexpr double kSeconds = 1;
constexpr double kMilliseconds = 0.001;

// Table 3 measured the random sets alone.
constexpr Column random_only(std::string_view name, double one, double five, double ten) {
  return {name,
          kSeconds,
          {kNone, kNone, kNone, kNone, kNone, kNone, kNone, kNone, kNone, one, five, ten}};
}

constexpr std::string_view kProtoIpfs = "ProtoIPFS";
constexpr std::string_view kProtoIpfsImmutable = "ProtoIPFS, no mutable links";
constexpr std::string_view kCochez = "Cochez's library";

// Table 2.
constexpr Column kPatch = {
    kProtoIpfs,
    kSeconds,
    {17.61, 76.57, 153.19, 53.45, 210.64, 420.72, 10.17, 62.83, 127.83, 26.94, 130.26, 258.1}};
constexpr Column kPut = {
    kProtoIpfs,
    kSeconds,
    {5.345, 21.810, 44.722, 19.607, 77.453, 152.094, 3.061, 21.680, 47.070, 9.537, 46.644, 93.019}};

// Table 3. Its other two columns repeat kPut and kCreate.
constexpr Column kRequest = random_only(kProtoIpfs, 21.81, 141.872, 367.106);
constexpr Column kRequestImmutable = random_only(kProtoIpfsImmutable, 9.241, 46.234, 92.583);
constexpr Column kPutImmutable = random_only(kProtoIpfsImmutable, 8.56, 41.948, 83.709);
constexpr Column kCreateImmutable = random_only(kProtoIpfsImmutable, 0.085, 0.449, 0.897);

// Table 4. Publishing the largest sets directly was too slow to measure.
constexpr Column kDirectPublish = {
    kProtoIpfs,
    kMinutes,
    {2.34, 33.00, kNone, 2.39, 34.11, kNone, 0.64, 12.50, kNone, 0.69, 12.99, kNone}};
constexpr Column kBatchPublish = {
    kProtoIpfs, kMilliseconds, {121, 476, 953, 133, 484, 958, 59, 294, 585, 61, 296, 585}};

// Table 5.
constexpr Column kCreate = {
    kProtoIpfs,
    kSeconds,
    {0.707, 2.861, 5.816, 0.732, 3.031, 5.953, 0.372, 1.612, 3.219, 0.335, 1.777, 3.593}};
constexpr Column kCheck = {
    kProtoIpfs, kMilliseconds, {170, 677, 1352, 358, 1423, 2928, 97, 506, 1013, 172, 845, 1689}};
constexpr Column kFixpoint = {
    kProtoIpfs, kMilliseconds, {97, 386, 780, 477, 1952, 3808, 64, 335, 678, 225, 1122, 2326}};

// Table 6.
constexpr Column kCochezCheck = {
    kCochez, kMilliseconds, {4, 10, 21, 6, 25, 55, 0, 7, 18, 2, 15, 33}};
constexpr Column kCochezFixpoint = {
    kCochez, kMilliseconds, {8, 17, 34, 26, 96, 203, 1, 14, 40, 8, 57, 122}};

}  // namespace assay::bench::thesis
