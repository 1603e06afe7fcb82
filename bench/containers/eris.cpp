#include "assay/containers/eris.hpp"

#include <fmt/core.h>
#include <sodium.h>
#include <unistd.h>

#include <fstream>

#include "assay/base/file.hpp"
#include "assay/base/temporary_folder.hpp"
#include "assay/base/text.hpp"
#include "bench/benchmark.hpp"

namespace assay::bench {
namespace {

using namespace containers;

constexpr std::size_t kMebibyte = 1 << 20;
constexpr double kSpeedUp = 1.8;
constexpr std::uint64_t kMemoryMaxBytes = 64 * kMebibyte;

// A large test vector of ERIS: the ChaCha20 key stream under the hash of its name.
struct Stream {
  const char* name;
  std::size_t mebibytes;
  std::size_t block_bytes;
  const char* urn;

  Bytes piece(std::size_t first_mebibyte, std::size_t count) const {
    Bytes bytes(count * kMebibyte, '\0');
    auto* data = reinterpret_cast<std::uint8_t*>(bytes.data());
    constexpr std::array<std::uint8_t, 12> kNonce{};
    crypto_stream_chacha20_ietf_xor_ic(data, data, bytes.size(), kNonce.data(),
                                       first_mebibyte * kMebibyte / 64, blake2b(name).data());
    return bytes;
  }
};

constexpr std::array<Stream, 2> kStreams = {{
    {"100MiB (block size 1KiB)", 100, kSmallBlockBytes,
     "urn:eris:"
     "BIC6F5EKY2PMXS2VNOKPD3AJGKTQBD3EXSCSLZIENXAXBM7PCTH2TCMF5OKJWAN36N4DFO6JPFZBR3MS7ECOG"
     "DYDERIJJ4N5KAQSZS67YY"},
    {"1GiB (block size 32KiB)", 1024, kLargeBlockBytes,
     "urn:eris:"
     "B4BL4DKSEOPGMYS2CU2OFNYCH4BGQT774GXKGURLFO5FDXAQQPJGJ35AZR3PEK6CVCV74FVTAXHRSWLUUNYYA"
     "46ZPOPDOV2M5NVLBETWVI"},
}};

// The specification's algorithm as anyone would first write it, with no allocation for each block.
Capability encode_plainly(ByteView content, std::size_t block_bytes) {
  const Digest secret{};
  std::vector<std::uint8_t> block(block_bytes);
  Digest key;
  Digest reference;
  Bytes nodes;
  for (std::uint8_t level = 0;; ++level) {
    const ByteView input = level == 0 ? content : nodes;
    const std::size_t padded_size = input.size() + (level == 0 ? 1 : 0);
    const std::array<std::uint8_t, 12> nonce = {level};
    Bytes pairs;
    for (std::size_t start = 0; start < padded_size; start += block_bytes) {
      const std::size_t size =
          input.copy(reinterpret_cast<char*>(block.data()), block_bytes, start);
      if (size < block_bytes) {
        std::fill_n(&block[size], block_bytes - size, 0);
        block[size] = level == 0 ? 0x80 : 0;
      }
      crypto_generichash(key.data(), key.size(), block.data(), block_bytes, secret.data(),
                         level == 0 ? secret.size() : 0);
      crypto_stream_chacha20_ietf_xor(block.data(), block.data(), block_bytes, nonce.data(),
                                      key.data());
      crypto_generichash(reference.data(), reference.size(), block.data(), block_bytes, nullptr, 0);
      pairs.append(as_bytes(reference)).append(as_bytes(key));
    }
    if (padded_size <= block_bytes) {
      return {block_bytes, level, reference, key};
    }
    nodes = std::move(pairs);
  }
}

Result<Contest> encoding(std::size_t mebibytes, std::size_t block_bytes) {
  const auto content = std::make_shared<Bytes>(kStreams[0].piece(0, mebibytes));
  const Capability expected = encode_plainly(*content, block_bytes);
  const Attempt ours = [=](Trial& trial) -> Result<void> {
    ipfs::ByteReader reader(*content);
    const BlockSink discard = [](const Digest&, ByteView) { return Result<void>(); };
    ASSAY_ASSIGN(const Capability made,
                 trial.time([&] { return eris_encode(reader, {block_bytes}, discard); }));
    return trial.expect(made == expected, "its URN is not the plain loop's");
  };
  const Attempt plain = [=](Trial& trial) {
    const Capability made = trial.time([&] { return encode_plainly(*content, block_bytes); });
    return trial.expect(made == expected, "its URN changed");
  };
  return Contest{
      content->size(),
      "bytes",
      {reference(ours), {"plain libsodium loop", reports::Role::peer, plain, 1 / kSpeedUp}}};
}

// Of a running process. Its exit status would give a peak that counts our own memory too.
std::uint64_t peak_memory_of(const std::string& pid_file) {
  std::string word;
  std::ifstream(pid_file) >> word;
  std::ifstream status("/proc/" + word + "/status");
  while (status >> word && word != "VmHWM:") {
  }
  std::uint64_t kibibytes = 0;
  return status >> kibibytes ? kibibytes * 1024 : UINT64_MAX;
}

Result<void> pipe_through_assay(const Stream& stream, Trial& trial) {
  ASSAY_ASSIGN(const auto folder, make_temporary_folder());
  const std::string script = fmt::format(
      "cd {} && echo $$ > pid && exec /proc/{}/exe eris encode -n --block-size {} > urn",
      shell_quote(*folder), getpid(), stream.block_bytes);
  FILE* input = popen(script.c_str(), "w");
  if (input == nullptr) {
    return fail(Errc::io, "cannot start assay");
  }
  const std::uint64_t peak_bytes = trial.time([&] {
    for (std::size_t i = 0; i < stream.mebibytes; ++i) {
      std::fwrite(stream.piece(i, 1).data(), 1, kMebibyte, input);
    }
    const std::uint64_t peak = peak_memory_of(*folder + "/pid");
    pclose(input);
    return peak;
  });
  ASSAY_TRY(trial.expect(read_file(*folder + "/urn").value_or("") == std::string(stream.urn) + "\n",
                         "its URN is not the published one"));
  trial.note_peak_memory(peak_bytes);
  return trial.expect(peak_bytes < kMemoryMaxBytes, "it took 64 MiB of memory or more");
}

std::vector<Group> define(const Settings& /*settings*/) {
  Group encode{.id = "eris/encode",
               .title = "Encode content with ERIS",
               .description =
                   "From memory, discarding the blocks. The reference uses every core, "
                   "and the loop over libsodium one."};
  for (const std::size_t mebibytes : {16, 100}) {
    for (const std::size_t block_bytes : {kSmallBlockBytes, kLargeBlockBytes}) {
      encode.benchmarks.push_back(
          {fmt::format("{}MiB-in-{}KiB-blocks", mebibytes, block_bytes >> 10),
           [=](Peers& /*peers*/) { return encoding(mebibytes, block_bytes); },
           mebibytes == 16 && block_bytes == kLargeBlockBytes});
    }
  }
  Group streams{.id = "eris/stream",
                .title = "Encode the large ERIS test vectors in under 64 MiB",
                .description =
                    "`assay eris encode --only-hash` as a process that reads a pipe. The "
                    "time includes making the stream."};
  for (const Stream& stream : kStreams) {
    const auto prepare = [&stream](Peers& /*peers*/) -> Result<Contest> {
      return Contest{stream.mebibytes * kMebibyte,
                     "bytes",
                     {reference(std::bind_front(pipe_through_assay, stream))}};
    };
    streams.benchmarks.push_back({fmt::format("{}MiB", stream.mebibytes), prepare, false});
  }
  return {encode, streams};
}

const Registration kEris(define);

}  // namespace
}  // namespace assay::bench
