#include "simulation/scenario.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>
#include <unistd.h>

#include <algorithm>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "simulation/settings.hpp"

namespace assay::simulation {
namespace {

// toml++ recurses on the parts of a dotted key, so this also bounds its use of the stack.
constexpr std::size_t kScenarioMaxBytes = 32 << 10;

Failure fail_at(const toml::source_region& source, Errc code, std::string message) {
  return fail(code, std::move(message), source.begin.line, source.begin.column);
}

// Each of these four returns what the value should have been, or nothing if it took it.
std::string_view assign(std::uint64_t& field, const toml::node& value) {
  const std::optional<std::int64_t> whole = value.value_exact<std::int64_t>();
  if (!whole || *whole < 0) {
    return "a whole number that is not negative";
  }
  field = static_cast<std::uint64_t>(*whole);
  return {};
}

std::string_view assign(double& field, const toml::node& value) {
  if (!value.is_number()) {
    return "a number";
  }
  const std::optional<std::int64_t> whole = value.value_exact<std::int64_t>();
  field = whole ? static_cast<double>(*whole) : value.as_floating_point()->get();
  return {};
}

std::string_view assign(std::string& field, const toml::node& value) {
  if (!value.is_string()) {
    return "text in quotes";
  }
  field = value.as_string()->get();
  return {};
}

std::string_view assign(std::vector<std::string>& field, const toml::node& value) {
  constexpr std::string_view kExpected = R"(a list of text, such as ["default"])";
  if (!value.is_array()) {
    return kExpected;
  }
  field.clear();
  for (const toml::node& item : *value.as_array()) {
    if (!assign(field.emplace_back(), item).empty()) {
      return kExpected;
    }
  }
  return {};
}

Result<void> read_value(const Setting& setting, const toml::node& value) {
  const std::string_view expected =
      std::visit([&](auto* field) { return assign(*field, value); }, setting.field);
  if (!expected.empty()) {
    return fail_at(value.source(), Errc::invalid,
                   fmt::format("{} must be {}", setting.path(), expected));
  }
  if (const Result<void> checked = setting.check(); !checked) {
    return fail_at(value.source(), Errc::invalid, checked.error().message);
  }
  return {};
}

Failure unknown_key(const std::vector<Setting>& settings, std::string_view table,
                    const toml::key& key) {
  std::vector<std::string_view> names;
  std::string hint;
  if (table.empty() && std::ranges::count(kSystems, key.str()) > 0) {
    hint = fmt::format("; that table needs {} = \"{}\" at the top", kSystemKey, key.str());
  }
  for (const Setting& setting : settings) {
    if (setting.table == table) {
      names.push_back(setting.key);
    } else if (setting.key == key.str()) {
      hint = setting.table.empty() ? "; it belongs at the top of the file"
                                   : fmt::format("; it belongs under [{}]", setting.table);
    } else if (table.empty() && names.back() != setting.table) {
      names.push_back(setting.table);
    }
  }
  return fail_at(key.source(), Errc::invalid,
                 fmt::format("unknown key {}{}{}", quote(key.str()),
                             table.empty() ? "" : fmt::format(" in [{}]", table),
                             hint.empty() ? suggest(key.str(), names) : hint));
}

Result<void> read_table(const std::vector<Setting>& settings, std::string_view name,
                        const toml::table& table) {
  for (const auto& entry : table) {
    const std::string_view key = entry.first.str();
    const toml::node& value = entry.second;
    const auto setting = std::ranges::find_if(
        settings, [&](const Setting& each) { return each.table == name && each.key == key; });
    const bool names_a_table =
        name.empty() && !key.empty() && std::ranges::count(settings, key, &Setting::table) > 0;
    if (setting != settings.end()) {
      ASSAY_TRY(read_value(*setting, value));
    } else if (!names_a_table) {
      return unknown_key(settings, name, entry.first);
    } else if (value.is_table()) {
      ASSAY_TRY(read_table(settings, key, *value.as_table()));
    } else {
      return fail_at(value.source(), Errc::invalid, fmt::format("{0} must be a table, [{0}]", key));
    }
  }
  return {};
}

Result<toml::table> parse_toml(std::string_view text) {
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    return fail_at(error.source(), Errc::bad_syntax, printable(error.description()));
  }
}

// TOML itself allows only LF and CRLF.
std::string with_lf_line_ends(std::string_view text) {
  std::string result;
  for (std::size_t index = 0; index < text.size(); ++index) {
    if (!text.substr(index).starts_with("\r\n")) {
      result += text[index] == '\r' ? '\n' : text[index];
    }
  }
  return result;
}

template <class Number>
std::string spell(Number number) {
  return fmt::format("{}", number);
}

std::string spell(const std::string& text) {
  std::string result = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') {
      result += '\\';
    }
    const bool is_control = static_cast<unsigned char>(letter) < 0x20 || letter == 0x7F;
    result +=
        is_control ? fmt::format("\\u{:04X}", static_cast<int>(letter)) : std::string(1, letter);
  }
  return result + '"';
}

std::string spell(const std::vector<std::string>& list) {
  std::vector<std::string> items(list.size());
  std::ranges::transform(list, items.begin(), [](const std::string& item) { return spell(item); });
  return fmt::format("[{}]", fmt::join(items, ", "));
}

std::string value_of(const Setting& setting) {
  return std::visit([](const auto* field) { return spell(*field); }, setting.field);
}

// The system decides which other keys there are, and the profile their values, so those two are
// read first.
Result<Scenario> defaults_for(const toml::table& file) {
  Scenario scenario;
  const auto read_early = [&](std::string_view path) -> Result<void> {
    const std::vector<Setting> settings = settings_of(scenario);
    const auto setting = std::ranges::find(settings, path, &Setting::path);
    const toml::node* value = file.at_path(path).node();
    return value == nullptr || setting == settings.end() ? Result<void>()
                                                         : read_value(*setting, *value);
  };
  ASSAY_TRY(read_early(kSystemKey));
  scenario = *std::ranges::find(built_in_scenarios(), scenario.system, &Scenario::system);
  scenario.description.clear();
  ASSAY_TRY(read_early(kProfilePath));
  scenario.protocol = protocol_profile(scenario.protocol.profile);
  return scenario;
}

void root_paths(Scenario& scenario, const std::string& file) {
  const std::string folder = file.substr(0, file.find_last_of('/') + 1);
  for (const Setting& setting : settings_of(scenario)) {
    if (setting.is_path) {
      std::string& path = *std::get<std::string*>(setting.field);
      path.insert(0, path.empty() || path.starts_with('/') ? "" : folder);
    }
  }
}

// As a file would spell a value that was typed without quotes or brackets.
std::string spell_typed(const Setting& setting, std::string_view value) {
  if (value.starts_with('"') || value.starts_with('[')) {
    return std::string(value);
  }
  if (std::holds_alternative<std::string*>(setting.field)) {
    return spell(std::string(value));
  }
  if (!std::holds_alternative<std::vector<std::string>*>(setting.field)) {
    return std::string(value);
  }
  std::vector<std::string> items(1);
  for (const char letter : value) {
    if (letter == ',') {
      items.emplace_back();
    } else if (letter != ' ') {
      items.back() += letter;
    }
  }
  return spell(items);
}

Failure unknown_path(const std::vector<Setting>& settings, std::string_view path) {
  std::vector<std::string> paths;
  for (const Setting& setting : settings) {
    if (setting.key == path) {
      return fail(Errc::invalid,
                  fmt::format("unknown key {}; did you mean {}?", quote(path), setting.path()));
    }
    paths.push_back(setting.path());
  }
  return fail(Errc::invalid, fmt::format("unknown key {}{}", quote(path),
                                         suggest(path, {paths.begin(), paths.end()})));
}

std::string stem_of(const std::string& path) {
  const std::string file = path.substr(path.find_last_of('/') + 1);
  return printable(file.substr(0, file.find_last_of('.')));
}

}  // namespace

Result<Scenario> parse_scenario(std::string_view text, std::string default_name) {
  ASSAY_ASSIGN(const toml::table file, parse_toml(with_lf_line_ends(text)));
  ASSAY_ASSIGN(Scenario scenario, defaults_for(file));
  scenario.name = std::move(default_name);
  if (file.contains(kRegionsTable)) {
    std::ranges::fill(scenario.region_weights, 0);
  }
  ASSAY_TRY(read_table(settings_of(scenario), "", file));
  const std::optional<BrokenRule> broken = find_broken_rule(scenario);
  if (!broken) {
    return scenario;
  }
  for (const std::string_view path : broken->paths) {
    if (const toml::node* value = file.at_path(path).node()) {
      return fail_at(value->source(), Errc::invalid, broken->message);
    }
  }
  return fail(Errc::invalid, broken->message);
}

Result<Scenario> load_scenario(const std::string& name_or_path) {
  std::vector<std::string_view> names;
  for (const Scenario& scenario : built_in_scenarios()) {
    if (scenario.name == name_or_path) {
      return scenario;
    }
    names.push_back(scenario.name);
  }
  const bool is_stdin = name_or_path == "-";
  if (!is_stdin && name_or_path.find_first_of("./") == std::string::npos &&
      access(name_or_path.c_str(), F_OK) != 0) {
    return fail(Errc::not_found, fmt::format("{} is neither a file nor a built-in scenario{}",
                                             quote(name_or_path), suggest(name_or_path, names)));
  }
  ASSAY_ASSIGN(const std::string text, read_text_file(name_or_path, kScenarioMaxBytes));
  ASSAY_ASSIGN(Scenario scenario,
               in_file(input_name(name_or_path),
                       parse_scenario(text, is_stdin ? "custom" : stem_of(name_or_path))));
  root_paths(scenario, name_or_path);
  return scenario;
}

Result<void> set_key(Scenario& scenario, std::string_view path, std::string_view value) {
  Scenario changed = scenario;
  const std::vector<Setting> settings = settings_of(changed);
  const auto setting = std::ranges::find(settings, path, &Setting::path);
  if (setting == settings.end()) {
    return unknown_path(settings, path);
  }
  const Result<toml::table> parsed =
      parse_toml("value = " + spell_typed(*setting, value.substr(0, kScenarioMaxBytes)));
  if (!parsed || parsed->size() != 1 || value.size() > kScenarioMaxBytes) {
    return fail(Errc::invalid, fmt::format("{} cannot be {}", path, quote(value)));
  }
  if (const Result<void> read = read_value(*setting, *parsed->get("value")); !read) {
    return fail(Errc::invalid, read.error().message);  // It has no line.
  }
  if (path == kProfilePath) {
    changed.protocol = protocol_profile(changed.protocol.profile);
  }
  scenario = std::move(changed);
  return {};
}

Result<void> check(const Scenario& scenario) {
  Scenario copy = scenario;
  for (const Setting& setting : settings_of(copy)) {
    ASSAY_TRY(setting.check());
  }
  if (const std::optional<BrokenRule> broken = find_broken_rule(scenario)) {
    return fail(Errc::invalid, broken->message);
  }
  return {};
}

std::string to_toml(const Scenario& scenario) {
  Scenario copy = scenario;
  Scenario by_profile = scenario;
  by_profile.protocol = protocol_profile(scenario.protocol.profile);
  const std::vector<Setting> settings = settings_of(copy);
  const std::vector<Setting> profile_settings = settings_of(by_profile);
  std::string text;
  std::string_view table;
  for (std::size_t index = 0; index < settings.size(); ++index) {
    const Setting& setting = settings[index];
    if (std::exchange(table, setting.table) != setting.table) {
      text += fmt::format("\n[{}]\n", table);
    }
    // Were these spelled out, changing the profile in the file would change nothing.
    const bool follows_profile = table == kProtocolTable && setting.path() != kProfilePath &&
                                 value_of(setting) == value_of(profile_settings[index]);
    const std::string line =
        fmt::format("{}{} = {}", follows_profile ? "# " : "", setting.key, value_of(setting));
    text += setting.meaning.empty() ? line : fmt::format("{:<28} # {}", line, setting.meaning);
    text += '\n';
  }
  return text;
}

std::vector<reports::ScenarioParameter> parameters_of(const Scenario& scenario) {
  Scenario copy = scenario;
  std::vector<reports::ScenarioParameter> parameters;
  for (const Setting& setting : settings_of(copy)) {
    if (!setting.table.empty()) {
      parameters.push_back({setting.path(), value_of(setting)});
    }
  }
  return parameters;
}

}  // namespace assay::simulation
