#include "assay/rdf/store/internal/dictionary.hpp"

#include <sodium.h>

#include <algorithm>

#include "assay/base/internal/unaligned.hpp"

namespace assay::rdf::store {
namespace {

constexpr std::string_view kStateKey = "terms";
constexpr std::size_t kNumberBytes = sizeof(std::uint32_t);
constexpr std::size_t kTermMaxBytes = std::size_t{1} << 30;
// About as many as share a block.
constexpr std::uint32_t kNeighbouringTerms = 64;

std::uint32_t number_of(TermId term) {
  return static_cast<std::uint32_t>(term);
}

// A block's key is its last term's number, most significant byte first.
Bytes block_key(std::uint32_t last) {
  return Bytes(bytes_of(__builtin_bswap32(last)));
}

}  // namespace

std::string_view Dictionary::TextBlock::text(std::uint32_t number) const {
  const std::size_t index = number - first;
  const char* ends = content.data() + kNumberBytes;
  const ByteView texts = content.substr(kNumberBytes * (size + std::size_t{1}));
  const std::size_t begin =
      index == 0 ? 0 : load_unaligned<std::uint32_t>(ends + kNumberBytes * (index - 1));
  const std::size_t end = load_unaligned<std::uint32_t>(ends + kNumberBytes * index);
  return begin <= texts.size() ? texts.substr(begin, end - begin) : "";
}

Dictionary::Dictionary(Tables& tables) : tables_(tables) {
  if (const std::optional<ByteView> state = tables.get(Table::header, kStateKey)) {
    if (state->size() == sizeof(State)) {
      std::memcpy(&state_, state->data(), sizeof(State));
    } else {
      tables.note_damage("its header is malformed");
    }
  }
}

std::uint32_t Dictionary::hash(std::string_view spelling) const {
  std::array<unsigned char, crypto_shorthash_BYTES> digest{};
  crypto_shorthash(digest.data(), unsigned_data(spelling), spelling.size(), state_.hash_key.data());
  return load_unaligned<std::uint32_t>(as_bytes(digest).data());
}

std::optional<TermId> Dictionary::find(std::string_view spelling) {
  RowCursor cursor(tables_);
  return find(cursor, hash(spelling), spelling);
}

std::optional<TermId> Dictionary::find(RowCursor& cursor, std::uint32_t hash,
                                       std::string_view spelling) {
  if (spelling.empty()) {
    return kDefaultGraphId;
  }
  if (state_.last_term == 0) {
    return std::nullopt;
  }
  cursor.seek(Table::term_hashes, make_key(hash, 0, 0, 0), make_key(hash, kFirstLocalTermId, 0, 0));
  for (Row row; cursor.next(row);) {
    if (this->spelling(TermId{row[1]}) == spelling) {
      return TermId{row[1]};
    }
  }
  return std::nullopt;
}

Dictionary::TextBlock Dictionary::block_of(std::uint32_t number) {
  const std::optional<Entry> entry = tables_.seek(Table::term_texts, block_key(number));
  if (entry && entry->key.size() == kNumberBytes && entry->content.size() >= kNumberBytes) {
    const auto size = load_unaligned<std::uint32_t>(entry->content.data());
    const std::uint32_t last = __builtin_bswap32(load_unaligned<std::uint32_t>(entry->key.data()));
    const TextBlock block{last - size + 1, size, entry->content};
    if (block.holds(number) && size < entry->content.size() / kNumberBytes) {
      return block;
    }
  }
  tables_.note_damage("a term is missing");
  return {};
}

std::string_view Dictionary::spelling(TermId term) {
  if (term == kDefaultGraphId) {
    return "";
  }
  const std::uint32_t number = number_of(term);
  TextBlock& block = recent_blocks_[number / kNeighbouringTerms % recent_blocks_.size()];
  if (!block.holds(number)) {
    block = block_of(number);
  }
  const std::string_view text = block.holds(number) ? block.text(number) : "";
  if (text.empty()) {
    tables_.note_damage("a term is missing");
    return "<urn:assay:damaged>";  // Callers may take a spelling apart before they ask for status.
  }
  return text;
}

void Dictionary::write_block(std::uint32_t first, std::span<const std::string_view> spellings) {
  const auto size = static_cast<std::uint32_t>(spellings.size());
  Bytes content;
  content.reserve(kBlockMaxBytes);
  content.append(bytes_of(size));
  std::uint32_t end = 0;
  for (const std::string_view spelling : spellings) {
    end += spelling.size();
    content.append(bytes_of(end));
  }
  for (const std::string_view spelling : spellings) {
    content.append(spelling);
  }
  if (end == 0) {
    tables_.erase(Table::term_texts, block_key(first + size - 1));
  } else {
    tables_.put(Table::term_texts, block_key(first + size - 1), content);
  }
}

void Dictionary::append(std::span<const std::string_view> spellings) {
  if (spellings.size() >= kFirstLocalTermId - state_.last_term) {
    tables_.note_failure(Errc::limit_exceeded,
                         "the quad store has used up its numbers for terms: load a new one");
    return;
  }
  while (!spellings.empty()) {
    std::size_t bytes = 2 * kNumberBytes + spellings.front().size();
    std::size_t size = 1;
    for (; size < spellings.size(); ++size) {
      bytes += kNumberBytes + spellings[size].size();
      if (bytes > kBlockMaxBytes) {
        break;
      }
    }
    if (spellings.front().size() > kTermMaxBytes) {
      tables_.note_failure(Errc::limit_exceeded, "a quad store takes no term longer than 1 GiB");
      return;
    }
    write_block(state_.last_term + 1, spellings.first(size));
    state_.last_term += size;
    spellings = spellings.subspan(size);
  }
  tables_.put(Table::header, kStateKey, bytes_of(state_));
  recent_blocks_ = {};
}

std::vector<TermId> Dictionary::intern(std::span<const std::string_view> spellings) {
  if (state_.last_term == 0) {
    randombytes_buf(state_.hash_key.data(), state_.hash_key.size());
  }
  // In order of hash, the lookups walk the table once, and repeats lie side by side.
  LargeVector<Row> rows(spellings.size());
  LargeVector<Row> spare;
  for (std::uint32_t index = 0; index < spellings.size(); ++index) {
    rows[index] = {hash(spellings[index]), index};
  }
  sort_by_column(rows, 0, spare);

  std::vector<TermId> terms(spellings.size(), kAnyTerm);
  std::vector<std::uint32_t> first_alike(spellings.size());
  spare.clear();
  RowCursor cursor(tables_);
  for (const Row& row : rows) {
    const std::uint32_t index = row[1];
    first_alike[index] = index;
    for (auto other = spare.rbegin(); other != spare.rend() && (*other)[0] == row[0]; ++other) {
      if (spellings[(*other)[1]] == spellings[index]) {
        first_alike[index] = (*other)[1];
      }
    }
    terms[index] = find(cursor, row[0], spellings[index]).value_or(kAnyTerm);
    if (terms[index] == kAnyTerm && first_alike[index] == index) {
      spare.push_back(row);
    }
  }

  std::vector<std::string_view> fresh;
  fresh.reserve(spare.size());
  for (std::uint32_t index = 0; index < terms.size(); ++index) {
    if (first_alike[index] != index) {
      terms[index] = terms[first_alike[index]];
    } else if (terms[index] == kAnyTerm) {
      fresh.push_back(spellings[index]);
      terms[index] = TermId{state_.last_term + static_cast<std::uint32_t>(fresh.size())};
    }
  }
  for (Row& row : spare) {
    row[1] = number_of(terms[row[1]]);
  }
  append(fresh);
  apply(Change::insert, tables_, Table::term_hashes, spare);
  return terms;
}

void Dictionary::erase(std::span<const TermId> terms) {
  LargeVector<Row> rows;
  std::vector<std::string_view> spellings;
  while (!terms.empty()) {
    const TextBlock block = block_of(number_of(terms.front()));
    if (block.size == 0) {
      return;
    }
    spellings.clear();
    for (std::uint32_t number = block.first; block.holds(number); ++number) {
      spellings.push_back(block.text(number));
    }
    for (; !terms.empty() && block.holds(number_of(terms.front())); terms = terms.subspan(1)) {
      const std::uint32_t number = number_of(terms.front());
      rows.push_back({hash(std::exchange(spellings[number - block.first], "")), number});
    }
    write_block(block.first, spellings);
  }
  recent_blocks_ = {};
  LargeVector<Row> spare;
  sort_by_column(rows, 0, spare);
  apply(Change::erase, tables_, Table::term_hashes, rows);
}

}  // namespace assay::rdf::store
