#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"
#include "assay/p2p/wire_options.hpp"

namespace assay::p2p {

constexpr std::size_t kMuxerFrameMaxBytes = 1 << 20;

// In mplex both ends number their streams from 0.
struct StreamId {
  std::uint64_t number = 0;
  bool ours = false;  // We opened it.

  auto operator<=>(const StreamId&) const = default;
};

// What a frame of either muxer can say, in the order in which it takes effect.
struct MuxerFrame {
  StreamId stream;
  bool opens = false;
  bool accepts = false;
  std::uint32_t credit = 0;  // The receiver of the frame may send this much more.
  ByteView data;
  bool ends = false;  // Its sender will write no more.
  bool resets = false;
};

// The frames of a stream multiplexer. The state of the streams is kept by its user.
class Muxer {
 public:
  static std::unique_ptr<Muxer> make(MuxerKind kind, bool dialer);
  virtual ~Muxer() = default;

  // Nothing if no whole frame is left. Frames about the session itself are answered in `out`.
  virtual Result<std::optional<MuxerFrame>> read(ByteView& input, Bytes& out) = 0;
  virtual void write(const MuxerFrame& frame, Bytes& out) = 0;
  virtual StreamId next_stream() = 0;
  // How much a new stream may carry before any credit is given. Nothing if there is no limit.
  virtual std::optional<std::uint32_t> initial_window() const = 0;
};

std::string_view protocol_id(MuxerKind kind);

}  // namespace assay::p2p
