#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace leasehold {

// The public names of an enum whose values count up from zero, in the same order.
template <typename Enum, size_t Count>
struct EnumNames {
  std::array<std::string_view, Count> names;

  constexpr std::string_view operator()(Enum value) const {
    return names.at(static_cast<size_t>(value));
  }

  [[nodiscard]] constexpr std::optional<Enum> parse(std::string_view name) const {
    for (size_t index = 0; index < Count; ++index) {
      if (names.at(index) == name) {
        return static_cast<Enum>(index);
      }
    }
    return std::nullopt;
  }
};

}  // namespace leasehold
