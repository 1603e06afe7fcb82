#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "assay/rdf/jsonld/internal/json.hpp"
#include "assay/rdf/jsonld/options.hpp"

namespace assay::rdf::jsonld {

// "code: detail", which is the form of every error that the standard names.
Failure standard_error(std::string_view code, std::string_view detail, Errc kind = Errc::invalid);

// The JSON documents of one run: the input and its contexts. Their values never move, so that the
// address of one is enough to tell its file, line and column.
class Documents {
 public:
  explicit Documents(const Options& options);
  ~Documents();

  const Options& options() const { return options_; }
  bool is_version_1_0() const { return options_.processing_mode == ProcessingMode::json_ld_1_0; }
  std::size_t size_bytes() const { return size_bytes_; }

  // `name` and `text` must outlive this object.
  Result<const Json*> parse(std::string_view name, std::string_view text);

  // The @context entry of the document at `url`, to which `reference` refers.
  Result<const Json*> load_context(const std::string& url, const Json& reference);

  // A standard_error with the position of `where`.
  Failure error(std::string_view code, const Json& where, std::string_view detail,
                Errc kind = Errc::invalid) const;

  // An error that says "`expected`, not `value`".
  Failure wrong_value(std::string_view code, const Json& value, std::string_view expected) const;

  // Tells the caller that the `kind` of thing called `text` was dropped, and why.
  void note_dropped(std::string_view kind, std::string_view text, std::string_view reason,
                    const Json* where = nullptr);

 private:
  struct Document {
    std::string_view name;
    std::string_view text;
    std::unique_ptr<Json> root;
  };

  Error placed(Error error, const Json& where) const;

  const Options& options_;
  std::vector<Document> documents_;
  std::map<std::string, const Json*> loaded_;
  std::set<std::string> notices_;
  std::size_t size_bytes_ = 0;
};

}  // namespace assay::rdf::jsonld
