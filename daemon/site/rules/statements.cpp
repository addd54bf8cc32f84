#include "daemon/site/rules/statements.hpp"

#include "common/base/text.hpp"
#include "common/base/text_input.hpp"

namespace leasehold::site {
namespace {

// What word processors and mail programs put in place of plain characters.
std::string undo_typography(std::string text) {
  for (const auto& [fancy, plain] : {std::pair{"\u00A0", " "},
                                     {"\u202F", " "},
                                     {"\u3000", " "},
                                     {"\u200B", ""},
                                     {"\uFEFF", ""},
                                     {"\u201C", "\""},
                                     {"\u201D", "\""},
                                     {"\t", " "},
                                     {"\f", " "}}) {
    text = replace_all(text, fancy, plain);
  }
  return text;
}

// Adds the words of one line. The value says whether the next line continues it.
Result<bool> read_words(std::string_view line, size_t number, std::vector<std::string>& words) {
  while (!(line = trim(line)).empty() && line.front() != '#') {
    std::string word;
    bool quoted = false;
    for (; !line.empty() && (quoted || line.front() != ' '); line.remove_prefix(1)) {
      if (line.front() == '"') {
        quoted = !quoted;
      } else {
        word += line.front();
      }
    }
    if (quoted) {
      return fail("config", "line {}: a quote is not closed", number);
    }
    const bool continues =
        word.ends_with('\\') && (trim(line).empty() || trim(line).front() == '#');
    word.resize(word.size() - (continues ? 1 : 0));
    if (printable(word) != word) {
      return fail("config", "line {}: '{}' holds a control character", number, printable(word));
    }
    if (!word.empty()) {
      words.push_back(std::move(word));
    }
    if (continues) {
      return true;
    }
  }
  return false;
}

}  // namespace

std::string Statement::text() const {
  std::vector<std::string> shown;
  shown.reserve(words.size());
  for (const std::string& word : words) {
    shown.push_back(word.find(' ') == std::string::npos ? word : '"' + word + '"');
  }
  return join(shown, " ");
}

Result<std::vector<Statement>> read_statements(std::string_view bytes) {
  const auto decoded = decode_unicode_text(bytes);
  if (!decoded) {
    return Error{"config", decoded.error().message};
  }
  const std::string text = undo_typography(*decoded);
  std::vector<Statement> statements;
  bool continued = false;
  size_t number = 0;
  for (const std::string_view line : split(text, '\n')) {
    ++number;
    if (continued && trim(line).starts_with('#')) {
      continue;  // a name in a long list was commented out
    }
    if (!continued) {
      statements.push_back({number, {}});
    }
    LEASEHOLD_TRY(continues, read_words(line, number, statements.back().words));
    continued = continues;
  }
  std::erase_if(statements, [](const Statement& statement) { return statement.words.empty(); });
  return statements;
}

}  // namespace leasehold::site
