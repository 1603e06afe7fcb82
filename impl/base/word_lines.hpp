#pragma once

#include <bit>
#include <string_view>
#include <vector>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace assay {

// Walks the lines of a text that are not blank, each split into words at spaces and tabs. A line
// ends in LF, CRLF or CR.
class WordLines {
 public:
  explicit WordLines(std::string_view text)
      : cursor_(text.data()), end_(text.data() + text.size()) {}

  // False at the end of the text, where `number` stays that of the last line with words.
  bool next() {
    words_.clear();
    while (cursor_ != end_) {
      if (*cursor_ == ' ' || *cursor_ == '\t') {
        ++cursor_;
      } else if (*cursor_ == '\n' || *cursor_ == '\r') {
        skip_line_end();
        if (!words_.empty()) {
          return true;
        }
      } else {
        read_word();
      }
    }
    return !words_.empty();
  }

  const std::vector<std::string_view>& words() const { return words_; }
  std::size_t number() const { return number_; }
  bool is(std::string_view word) const { return words_.size() == 1 && words_.front() == word; }
  // From the first word to the last; there must be one.
  std::string_view text() const { return {words_.front().begin(), words_.back().end()}; }

 private:
  static bool parts_words(char byte) {
    return byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t';
  }

  void skip_line_end() {
    if (*cursor_++ == '\r' && cursor_ != end_ && *cursor_ == '\n') {
      ++cursor_;
    }
    ++line_ends_;
  }

  void read_word() {
    const char* stop = skip_graphic_bytes(cursor_);
    while (stop != end_ && !parts_words(*stop)) {
      ++stop;
    }
    words_.emplace_back(cursor_, stop);
    number_ = line_ends_ + 1;
    cursor_ = stop;
  }

  // Passes bytes above the space sixteen at a time, because IRIs are long. May stop early.
  const char* skip_graphic_bytes(const char* from) const {
#ifdef __SSE2__
    for (; end_ - from >= 16; from += 16) {
      const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(from));
      const __m128i above_space = _mm_subs_epu8(bytes, _mm_set1_epi8(' '));
      const int low_bytes = _mm_movemask_epi8(_mm_cmpeq_epi8(above_space, _mm_setzero_si128()));
      if (low_bytes != 0) {
        return from + std::countr_zero(static_cast<unsigned>(low_bytes));
      }
    }
#endif
    return from;
  }

  const char* cursor_;
  const char* end_;
  std::size_t line_ends_ = 0;
  std::size_t number_ = 0;
  std::vector<std::string_view> words_;
};

}  // namespace assay
