#pragma once

#include <protozero/pbf_reader.hpp>
#include <protozero/pbf_writer.hpp>

#include <string>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

namespace assay {

// Cases for a switch on pbf_reader::tag_and_type().
constexpr std::uint32_t varint_field(std::uint32_t number) {
  return protozero::tag_and_type(number, protozero::pbf_wire_type::varint);
}
constexpr std::uint32_t bytes_field(std::uint32_t number) {
  return protozero::tag_and_type(number, protozero::pbf_wire_type::length_delimited);
}

inline ByteView bytes_of(protozero::pbf_reader& field) {
  const protozero::data_view view = field.get_view();
  return {view.data(), view.size()};
}

// Calls `read` at each field, which it must consume or skip. protozero's exceptions end here.
template <class Read>
Result<void> read_fields(ByteView message, std::string_view what, Read read) {
  try {
    for (protozero::pbf_reader field(message.data(), message.size()); field.next();) {
      read(field);
    }
  } catch (const protozero::exception&) {
    return fail(Errc::bad_syntax, std::string(what) + " is not well-formed protobuf");
  }
  return {};
}

}  // namespace assay
