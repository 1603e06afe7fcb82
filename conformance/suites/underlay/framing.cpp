// The suite `underlay`: finding the CBOR items of /ul/0.1.1/cbor-ld in a stream. Streams are built
// item by item, so the right answer is known without a decoder.

#include <array>

#include "conformance/suites/underlay/inputs.hpp"

namespace assay::conformance::underlay_suite {
namespace {

constexpr std::string_view kOperation = "underlay.split_cbor";

// RFC 8949 section 3.
enum Major : unsigned { kUnsigned = 0, kNegative = 1, kText = 3, kArray = 4, kMap = 5 };
constexpr unsigned kOneByteArgument = 24;
constexpr unsigned kIndefinite = 31;
constexpr char kBreak = '\xff';
constexpr std::array kSimpleValuesAndFloats = {"f4",     "f5",         "f6",
                                               "f93e00", "fa3fc000ff", "fb3ff80000000000ff"};
constexpr std::size_t kDepthMax = 3;

Bytes initial_byte(Major major, std::size_t information) {
  return {static_cast<char>(major << 5 | information)};
}

// In any width, since CBOR allows more bytes than the argument needs.
Bytes draw_head(Draw& draw, Major major, std::uint8_t argument) {
  if (argument < kOneByteArgument && !draw.chance(25)) {
    return initial_byte(major, argument);
  }
  const std::size_t width_exponent = draw.below(4);
  const Bytes zeros((1U << width_exponent) - 1, '\0');
  return initial_byte(major, kOneByteArgument + width_exponent) + zeros +
         static_cast<char>(argument);
}

// Letters are heads of text strings too, which misleads a reader that loses its place.
Bytes draw_text(Draw& draw, const std::string& start = "") {
  const std::string text = start + std::string(draw.sized(0, 30), 'a');
  if (!draw.feature("chunked text") || !draw.chance(30)) {
    return draw_head(draw, kText, text.size()) + text;
  }
  const std::size_t half = text.size() / 2;
  Bytes item = initial_byte(kText, kIndefinite);
  item += draw_head(draw, kText, half) + text.substr(0, half);
  item += draw_head(draw, kText, text.size() - half) + text.substr(half);
  return item + kBreak;
}

Bytes draw_value(Draw& draw, std::size_t depth);

Bytes draw_container(Draw& draw, Major major, std::size_t depth) {
  Bytes content;
  std::uint8_t count = 0;
  draw.repeat(0, 3, [&] {
    ++count;
    if (major == kMap) {
      content += draw_text(draw, std::to_string(count));
    }
    content += draw_value(draw, depth + 1);
  });
  if (draw.feature("indefinite lengths") && draw.chance(50)) {
    return initial_byte(major, kIndefinite) + content + kBreak;
  }
  return draw_head(draw, major, count) + content;
}

Bytes draw_value(Draw& draw, std::size_t depth) {
  switch (draw.below(depth < kDepthMax ? 5 : 3)) {
    case 0: {
      const Major sign = draw.chance(50) ? kNegative : kUnsigned;
      return draw_head(draw, sign, draw.edgy(UINT8_MAX));
    }
    case 1:
      return draw_text(draw);
    case 2:
      return from_hex(draw.pick(kSimpleValuesAndFloats)).value();
    case 3:
      return draw_container(draw, kArray, depth);
    default:
      return draw_container(draw, kMap, depth);
  }
}

// A JSON-LD document is an object or an array.
Bytes draw_document(Draw& draw) {
  return draw_container(draw, draw.chance(30) ? kArray : kMap, 0);
}

Json draw_stream(Draw& draw) {
  const Json items = draw.list(1, 3, [&] { return to_hex(draw_document(draw)); });
  const Bytes next = draw.chance(30) ? draw_document(draw) : Bytes(1, '\0');
  return {{"items", items}, {"unfinished", to_hex(next.substr(0, draw.below(next.size())))}};
}

// Whole, in two at each offset, and a byte at a time.
Json every_arrival(std::size_t size) {
  Json arrivals = Json::array({Json::array()});
  Json offsets = Json::array();
  for (std::size_t offset = 1; offset < size; ++offset) {
    arrivals.push_back(Json::array({offset}));
    offsets.push_back(offset);
  }
  arrivals.push_back(std::move(offsets));
  return arrivals;
}

Bytes bytes_of(const Json& hex) {
  return from_hex(hex.get<std::string>()).value();
}

void judge_stream(const Json& input, Trial& trial) {
  Bytes stream;
  Json lengths = Json::array();
  for (const Json& item : input.at("items")) {
    stream += bytes_of(item);
    lengths.push_back(bytes_of(item).size());
  }
  stream += bytes_of(input.at("unfinished"));
  const Json arrivals = every_arrival(stream.size());
  const auto reply = trial.ask(kOperation, {{"stream", to_base64(stream)}, {"arrivals", arrivals}});
  for (std::size_t index = 0; reply && index < arrivals.size(); ++index) {
    if (const Json& found = reply->at("lengths").at(index); found != lengths) {
      trial.fail({index == 0 ? "it finds other items" : "the items depend on where reads end",
                  lengths, found, "cut at " + dump_json(arrivals[index])});
      return;
    }
  }
}

void add_ill_formed(Suite& suite, const std::string& id, const std::string& flaw, const char* hex) {
  const auto judge = [flaw](const Json& input, Trial& trial) {
    const Bytes stream = bytes_of(input.at("hex"));
    for (const Json& cuts : every_arrival(stream.size())) {
      const Json args = {{"stream", to_base64(stream)}, {"arrivals", Json::array({cuts})}};
      trial.must_reject(kOperation, args, flaw);
    }
  };
  suite.add({"framing/" + id, "Refuses " + flaw, {"RFC 8949 section 3"}},
            {{std::string(kOperation)}, judge}, Json{{"hex", hex}});
}

}  // namespace

void add_framing_cases(Suite& suite) {
  suite.add({"framing/every-split", "CBOR items are found wherever the stream is cut",
             ruling("a stream is CBOR items back to back, as the authors' node sent them")},
            {{std::string(kOperation)}, judge_stream}, Generator{draw_stream});
  add_ill_formed(suite, "reserved-head", "a reserved initial byte", "a0811c");
  add_ill_formed(suite, "stray-break", "a break in an array of known length", "8200ff");
  add_ill_formed(suite, "key-without-value", "a map that ends after a key", "bf6161ff");
  add_ill_formed(suite, "foreign-chunk", "a chunk of text that is no text", "817f00ff");
}

}  // namespace assay::conformance::underlay_suite
