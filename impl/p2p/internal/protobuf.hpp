#pragma once

#include <protozero/pbf_reader.hpp>
#include <protozero/pbf_writer.hpp>

#include <string>

#include "assay/base/bytes.hpp"
#include "assay/base/internal/protobuf.hpp"
#include "assay/base/result.hpp"

namespace assay::p2p {

// An item of a list, or a message, counts even when empty. protozero's nested writers drop it then.
inline void write_item(protozero::pbf_writer& writer, std::uint32_t number, ByteView bytes) {
  writer.add_bytes(number, bytes.empty() ? "" : bytes.data(), bytes.size());
}

// proto3 leaves out a field that has its default value.
inline void write_bytes(protozero::pbf_writer& writer, std::uint32_t number, ByteView bytes) {
  if (!bytes.empty()) {
    write_item(writer, number, bytes);
  }
}

inline void write_int32(protozero::pbf_writer& writer, std::uint32_t number, std::int32_t value) {
  if (value != 0) {
    writer.add_int32(number, value);
  }
}

// Runs `read`, turning protozero's exceptions into an Error.
template <class Message>
Result<Message> read_message(const char* name, ByteView bytes, std::size_t max_bytes,
                             Result<Message> (*read)(protozero::pbf_reader)) {
  if (bytes.size() > max_bytes) {
    return fail(Errc::limit_exceeded,
                std::string(name) + " is over " + std::to_string(max_bytes) + " bytes");
  }
  try {
    return read(protozero::pbf_reader(bytes.data(), bytes.size()));
  } catch (const protozero::exception& error) {
    return fail(Errc::bad_syntax, std::string(name) + " is not protobuf: " + error.what());
  }
}

}  // namespace assay::p2p
