#include "bench/floors.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <random>

#include "assay/base/descriptor.hpp"
#include "assay/base/file.hpp"
#include "assay/base/hash.hpp"
#include "assay/base/signature.hpp"
#include "assay/base/temporary_folder.hpp"

namespace assay::bench::floors {

Contender sha256_of(std::size_t bytes, std::optional<double> target_ratio) {
  const auto data = std::make_shared<const Bytes>(bytes, 'h');
  const auto attempt = [data](Trial& trial) -> Result<void> {
    trial.time([&] { return sha256(*data); });
    return {};
  };
  return machine_floor("SHA-256", attempt, target_ratio);
}

Contender memcpy_of(std::size_t bytes) {
  const auto source = std::make_shared<const Bytes>(bytes, 'm');
  const auto copy = std::make_shared<Bytes>(bytes, '\0');
  return machine_floor("memcpy", [source, copy](Trial& trial) {
    trial.time([&] { std::memcpy(copy->data(), source->data(), source->size()); });
    return trial.expect(*copy == *source, "the copy differs");
  });
}

Contender signature_checks(std::size_t count) {
  return machine_floor("Ed25519 checks", [count](Trial& trial) {
    const Bytes message(64, 's');
    const Ed25519Key key({1});
    const Bytes signature = key.sign(message);
    std::size_t valid = 0;
    trial.time([&] {
      for (std::size_t check = 0; check < count; ++check) {
        valid += verify_ed25519(key.public_key(), message, signature) ? 1 : 0;
      }
    });
    return trial.expect(valid == count, "a good signature was refused");
  });
}

Contender write_and_fsync(std::size_t bytes) {
  const auto data = std::make_shared<const Bytes>(bytes, 'w');
  return machine_floor("write and fsync", [data](Trial& trial) -> Result<void> {
    ASSAY_ASSIGN(const TemporaryFolder folder, make_temporary_folder());
    const Descriptor file(open((*folder + "/file").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
    const bool is_durable =
        trial.time([&] { return write_all(file.get(), *data) && fsync(file.get()) == 0; });
    return is_durable ? Result<void>() : fail(Errc::io, "cannot write to " + *folder);
  });
}

// Sorting branches and touches memory as most code does. SHA-256 hardly feels a busy neighbour.
Contender yardstick() {
  constexpr std::size_t kNumbers = 16'384;
  const auto shuffled = std::make_shared<std::vector<std::uint64_t>>(kNumbers);
  std::ranges::generate(*shuffled, std::mt19937_64(kNumbers));
  return machine_floor("yardstick", [shuffled](Trial& trial) {
    std::vector<std::uint64_t> numbers = *shuffled;
    trial.time([&] { std::ranges::sort(numbers); });
    return trial.expect(std::ranges::is_sorted(numbers), "the numbers are out of order");
  });
}

namespace {

std::vector<Group> define(const Settings& /*settings*/) {
  constexpr std::size_t kBytes = std::size_t{16} << 20;
  constexpr std::size_t kPageBytes = 4096;
  constexpr std::size_t kChecks = 100;
  const auto row = [](std::string input, std::size_t items, std::string_view item_name, auto make) {
    return Benchmark{std::move(input), [=](Peers& /*peers*/) -> Result<Contest> {
                       return Contest{items, std::string(item_name), {make(items)}};
                     }};
  };
  return {
      {.id = "machine/floor",
       .title = "This machine's floors",
       .description = "What other benchmarks' floors are made of. Files are under $TMPDIR.",
       .benchmarks = {row("hashing", kBytes, "bytes", [](auto size) { return sha256_of(size); }),
                      row("copying", kBytes, "bytes", memcpy_of),
                      row("verifying", kChecks, "signatures", signature_checks),
                      row("flushing a page", kPageBytes, "bytes", write_and_fsync),
                      row("flushing much", kBytes, "bytes", write_and_fsync)}}};
}

const Registration kMachine(define);

}  // namespace
}  // namespace assay::bench::floors
