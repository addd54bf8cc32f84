#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/clock.hpp"
#include "common/base/result.hpp"

namespace leasehold {

// A JSON value. It keeps nlohmann-json's header out of every other file, and fixes how times
// (RFC 3339) and durations (seconds) are written. Members are written in sorted order, so equal
// values give equal text. Read one with Fields.
class Json {
 public:
  struct Member;

  static constexpr int max_depth = 32;

  Json();
  Json(std::nullptr_t);
  Json(bool value);
  Json(int64_t value);
  Json(double value);
  Json(std::string value);
  Json(std::string_view value);
  Json(const char* value);
  Json(Time value);
  Json(Seconds value);

  template <std::integral Integer>
  Json(Integer value) : Json(static_cast<int64_t>(value)) {}

  template <typename T>
  Json(const std::optional<T>& value) : Json(value ? Json(*value) : Json()) {}

  template <typename T>
  Json(const std::vector<T>& values) : Json(array()) {
    for (const T& value : values) {
      push(value);
    }
  }

  template <typename T>
  Json(const std::map<std::string, T>& values) : Json(object()) {
    for (const auto& [name, value] : values) {
      set(name, value);
    }
  }

  Json(const Json& other);
  Json(Json&& other) noexcept;
  Json& operator=(Json other) noexcept;
  ~Json();

  static Json array();
  static Json object();
  static Json object(std::initializer_list<Member> members);

  // An array of `convert(item)` for each item.
  template <typename Items, typename Convert>
  static Json array_of(const Items& items, Convert convert) {
    Json result = array();
    for (const auto& item : items) {
      result.push(convert(item));
    }
    return result;
  }

  // Refuses text that is not JSON or is nested deeper than max_depth, with code bad_request.
  static Result<Json> parse(std::string_view text);

  Json& set(std::string_view name, Json value);
  Json& erase(std::string_view name);
  Json& push(Json value);
  // Takes over the members of another object, replacing those of the same name.
  Json& merge(const Json& other);

  [[nodiscard]] std::string dump() const;
  [[nodiscard]] std::string pretty() const;
  bool operator==(const Json& other) const;

 private:
  friend class Fields;
  explicit Json(std::unique_ptr<nlohmann::json> value);

  std::unique_ptr<nlohmann::json> value_;
};

struct Json::Member {
  std::string_view name;
  mutable Json value;  // moved out of the initializer list
};

// Reads the members of an object with their types checked. The first mistake is kept, naming its
// field, and later reads return defaults, so a reader takes all that it wants and asks once at the
// end. Null counts as absent. The Json must outlive this.
class Fields {
 public:
  explicit Fields(const Json& object);
  explicit Fields(Json&&) = delete;

  [[nodiscard]] bool has(std::string_view name) const;
  [[nodiscard]] bool is_text(std::string_view name) const;
  [[nodiscard]] std::vector<std::string> names() const;

  // Required.
  std::string text(std::string_view name);
  int64_t integer(std::string_view name, int64_t least = 0, int64_t most = INT64_MAX);
  Time time(std::string_view name);

  // Optional.
  std::string text_or(std::string_view name, std::string_view fallback = {});
  int64_t integer_or(std::string_view name, int64_t fallback, int64_t least = 0,
                     int64_t most = INT64_MAX);
  double number_or(std::string_view name, double fallback);
  bool flag_or(std::string_view name, bool fallback);
  std::optional<Time> time_if(std::string_view name);

  // Empty where absent.
  Fields object(std::string_view name);
  std::vector<Fields> objects(std::string_view name);
  std::vector<std::string> texts(std::string_view name);
  std::map<std::string, std::string> text_map(std::string_view name);
  [[nodiscard]] Json raw(std::string_view name) const;
  [[nodiscard]] Json whole() const;

  // Records a mistake that the caller found: "'name' `complaint`".
  void reject(std::string_view name, std::string_view complaint);

  [[nodiscard]] Status status() const;

  template <typename T>
  [[nodiscard]] Result<T> finish(T value) const {
    LEASEHOLD_CHECK(status());
    return value;
  }

 private:
  Fields(const nlohmann::json* object, std::string path, std::shared_ptr<Status> status);

  [[nodiscard]] const nlohmann::json* find(std::string_view name) const;
  const nlohmann::json* find_typed(std::string_view name, bool (*is_right)(const nlohmann::json&),
                                   std::string_view complaint);
  void require(std::string_view name);

  const nlohmann::json* object_;
  std::string path_;
  std::shared_ptr<Status> status_;
};

}  // namespace leasehold
