#pragma once

#include <optional>
#include <vector>

#include "common/cli/command.hpp"

namespace leasehold::cloud {

// The options of `issue`, and of `change`, for which none is required.
std::vector<cli::Option> term_options(bool for_issue);

// The options that were given, as fields for issue_license() and change_license().
Result<Json> read_term_options(const cli::Arguments& arguments);

// A date, a time, or "never", which gives nothing.
Result<std::optional<Time>> parse_until(const std::string& text);

// Rewords a complaint about a field, such as 'grace_days', to name its option.
Error blame_option(const Error& error);

}  // namespace leasehold::cloud
