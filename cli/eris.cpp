#include "assay/base/file.hpp"
#include "assay/base/internal/advice.hpp"
#include "assay/base/text.hpp"
#include "assay/base/word_lines.hpp"
#include "assay/containers/block_folder.hpp"
#include "assay/containers/draft_file.hpp"
#include "assay/containers/turtle.hpp"
#include "cli/answer.hpp"
#include "cli/store_option.hpp"

namespace assay::cli {
namespace {

using namespace containers;

constexpr std::uint64_t kGraphMaxBytes = 256 << 20;
constexpr std::uint64_t kContentMaxBytes = std::uint64_t{16} << 30;

struct Blocks {
  void add_to(Command& command) {
    command.add({"--blocks", &folder, "A folder of blocks, in place of the store's", "DIR"});
    store.add_to(command);
  }

  Result<BlockFolder> open(bool create) const {
    if (folder) {
      return folder->empty() ? fail(Errc::invalid, "--blocks needs a folder's name")
                             : Result<BlockFolder>(BlockFolder(*folder));
    }
    ASSAY_ASSIGN(const ipfs::DiskStore opened, create ? store.open_or_create() : store.open());
    return BlockFolder(opened.folder() + "/eris");
  }

  std::optional<std::string> folder;
  StoreOption store;
};

struct EncodeSettings {
  std::string file = "-";
  std::optional<std::string> block_size;
  std::optional<std::string> secret_file;
  bool turtle = false;
  bool only_hash = false;
  bool json = false;
  Blocks blocks;
};

Result<Digest> read_secret(const std::string& path) {
  ASSAY_ASSIGN(const Bytes bytes, read_file(path, 4096));
  if (bytes.size() == sizeof(Digest)) {
    return to_digest(bytes);
  }
  const std::string text = decode_text(bytes).value_or("");
  WordLines lines(text);
  const std::string_view word = lines.next() ? lines.text() : "";
  const auto secret = word.size() == 2 * sizeof(Digest) ? from_hex(word) : from_base32(word);
  if (lines.next() || !secret || secret->size() != sizeof(Digest)) {
    return fail(Errc::bad_syntax,
                "a convergence secret is 32 bytes: raw, or as one line of hex or Base32");
  }
  return to_digest(*secret);
}

Result<Capability> encode_input(const EncodeSettings& settings, ipfs::ByteReader& input) {
  ErisOptions options;
  if (settings.block_size) {
    options.block_bytes =
        settings.block_size->starts_with('1') ? kSmallBlockBytes : kLargeBlockBytes;
  }
  if (const auto& path = settings.secret_file) {
    if (*path == "-" && settings.file == "-") {
      return fail(Errc::invalid, "standard input cannot be both the content and the secret");
    }
    ASSAY_ASSIGN(options.secret, in_file(input_name(*path), read_secret(*path)));
  }
  if (settings.only_hash) {
    return eris_encode(input, options, [](const Digest&, ByteView) { return Result<void>(); });
  }
  ASSAY_ASSIGN(BlockFolder folder, settings.blocks.open(true));
  ASSAY_ASSIGN(const Capability capability,
               in_file(input_name(settings.file),
                       eris_encode(input, options, std::bind_front(&BlockFolder::put, &folder))));
  ASSAY_TRY(folder.flush());
  return capability;
}

Result<Exit> encode(const EncodeSettings& settings) {
  Bytes graph;
  if (settings.turtle) {
    ASSAY_ASSIGN(const std::string text, read_text_file(settings.file, kGraphMaxBytes));
    ASSAY_ASSIGN(graph, in_file(input_name(settings.file), fragment_graph_from_turtle(text)));
  }
  ASSAY_ASSIGN(ipfs::ByteReader input, settings.turtle
                                           ? Result<ipfs::ByteReader>(tl::in_place, graph)
                                           : ipfs::ByteReader::open(settings.file));
  ASSAY_ASSIGN(const Capability capability, encode_input(settings, input));
  if (settings.json) {
    return print({.fields = {{"urn", capability.urn()}}}, true);
  }
  ASSAY_TRY(write_stdout(capability.urn() + "\n"));
  return Exit::success;
}

void define_encode(Command& command) {
  auto& settings = command.settings<EncodeSettings>();
  command.add({"FILE", &settings.file, "The content (default: standard input)"});
  command.add({.names = "--block-size",
               .target = &settings.block_size,
               .help = "By default 1024 for content under 16 KiB, and otherwise 32768",
               .value_name = "BYTES",
               .choices = {"1024", "32768", "1KiB", "32KiB"}});
  command.add({"--secret-file", &settings.secret_file,
               "A convergence secret: 32 bytes, raw or in hex or Base32 (default: zeros)", "FILE"});
  command.add({"--turtle", &settings.turtle,
               "Read Turtle about <> and <#fragments>, and encode it as a fragment graph"});
  command.add({"-n,--only-hash", &settings.only_hash, "Print the URN, and store nothing"});
  add_json_option(command, settings.json);
  settings.blocks.add_to(command);
  command.example("assay eris encode photo.jpg");
  command.example("assay eris encode --turtle profile.ttl --blocks blocks");
  command.on_run([&settings] { return encode(settings); });
}

struct DecodeSettings {
  std::string urn;
  std::string out = "-";
  std::uint64_t max_bytes = kContentMaxBytes;
  bool turtle = false;
  Blocks blocks;
};

Result<void> advised(Result<void> outcome) {
  return advise(advise(std::move(outcome), Errc::limit_exceeded, "see --max-bytes"),
                Errc::not_found, "name the folder that has it with --blocks or --store");
}

Result<Exit> decode(const DecodeSettings& settings) {
  ASSAY_ASSIGN(const Capability capability, Capability::parse(settings.urn));
  ASSAY_ASSIGN(BlockFolder folder, settings.blocks.open(false));
  const auto decode_to = [&](const ipfs::ByteSink& sink, std::uint64_t max_bytes) {
    return advised(
        eris_decode(capability, std::bind_front(&BlockFolder::get, &folder), sink, max_bytes));
  };
  if (settings.turtle) {
    Bytes graph;
    ASSAY_TRY(decode_to(ipfs::append_to(graph), std::min(settings.max_bytes, kGraphMaxBytes)));
    ASSAY_ASSIGN(const std::string text, fragment_graph_to_turtle(graph, capability));
    ASSAY_TRY(write_file(settings.out, text));
    return Exit::success;
  }
  // What goes down a stream cannot be taken back, so every block is checked beforehand.
  if (DraftFile::is_stream(settings.out)) {
    ASSAY_TRY(decode_to([](ByteView) { return Result<void>(); }, settings.max_bytes));
  }
  if (settings.out == "-") {
    ASSAY_TRY(decode_to(write_stdout, settings.max_bytes));
    return Exit::success;
  }
  ASSAY_ASSIGN(DraftFile file, DraftFile::create(settings.out));
  ASSAY_TRY(decode_to(std::bind_front(&DraftFile::write, &file), settings.max_bytes));
  ASSAY_TRY(file.publish());
  return Exit::success;
}

void define_decode(Command& command) {
  auto& settings = command.settings<DecodeSettings>();
  command.add({"URN", &settings.urn, "What `assay eris encode` printed", "", true});
  command.add({"-o,--out", &settings.out, "The file to write, or standard output", "FILE"});
  command.add({"--max-bytes", &settings.max_bytes, "Refuse longer content", "BYTES"});
  command.add({"--turtle", &settings.turtle, "Write a fragment graph, up to 256 MiB, as Turtle"});
  settings.blocks.add_to(command);
  command.example("assay eris decode \"$(assay eris encode photo.jpg)\" --out copy.jpg");
  command.on_run([&settings] { return decode(settings); });
}

const Registration kEris("eris", "Content as encrypted blocks, named by a URN (ERIS 1.0.0)");
const Registration kEncode("eris encode", "Store content as blocks, and print its URN",
                           define_encode);
const Registration kDecode("eris decode", "Check a URN's blocks, and write its content",
                           define_decode);

}  // namespace
}  // namespace assay::cli
