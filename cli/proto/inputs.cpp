#include "cli/proto/inputs.hpp"

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/base/word_lines.hpp"
#include "assay/prototypes/text_format.hpp"

namespace assay::cli {

void TextInput::add_to(Command& command) {
  command.advise(Errc::bad_syntax,
                 "correct it, or if the format was mistaken, name it with --from");
  command.add({"FILE", &file, "A knowledge base as text (default: standard input)"});
  command.add({.names = "--from",
               .target = &format,
               .help = "The file's format (default: told from its content)",
               .value_name = "FORMAT",
               .choices = {"thesis", "simple", "json"}});
}

Result<proto::KnowledgeBase> TextInput::read() const {
  ASSAY_ASSIGN(const std::string text, read_text_file(file));
  return in_file(name(), proto::read_knowledge_base(
                             text, {.format = proto::parse_format(format.value_or(""))}));
}

std::string TextInput::name() const {
  return input_name(file);
}

Result<std::vector<ListEntry>> read_list(const std::string& file) {
  ASSAY_ASSIGN(const std::string text, read_text_file(file));
  std::vector<ListEntry> entries;
  for (WordLines lines(text); lines.next();) {
    entries.push_back({std::string(lines.text()), lines.number()});
  }
  return entries;
}

Result<std::vector<std::string>> read_mutable_members(const std::string& file,
                                                      const proto::KnowledgeBase& base) {
  std::vector<bool> is_defined(base.ids().size());
  for (std::size_t index = 0; index < base.size(); ++index) {
    is_defined[base[index].id] = true;
  }
  ASSAY_ASSIGN(const std::vector<ListEntry> entries, read_list(file));
  std::vector<std::string> members;
  for (const ListEntry& entry : entries) {
    if (!is_defined[base.ids().find(entry.text).value_or(proto::kP0)]) {
      return fail_at(file, entry,
                     {Errc::invalid, quote(entry.text) + " is not in the knowledge base"});
    }
    members.push_back(entry.text);
  }
  return members;
}

Failure fail_at(const std::string& file, const ListEntry& entry, Error error) {
  error.file = input_name(file);
  error.line = entry.line;
  return fail(std::move(error));
}

}  // namespace assay::cli
