#include "common/http/server/framer.hpp"

#include <algorithm>

#include "common/base/text.hpp"

namespace leasehold::http {
namespace {

constexpr size_t max_header_count = 100;
constexpr size_t max_chunk_line_bytes = 256;

bool is_token(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char letter) {
    return letter > ' ' && letter < '\x7F' &&
           std::string_view("\"(),/:;<=>?@[\\]{}").find(letter) == std::string_view::npos;
  });
}

bool has_control_character(std::string_view text) {
  return std::ranges::any_of(text, [](unsigned char letter) {
    return (letter < ' ' && letter != '\t') || letter == 0x7F;
  });
}

bool lists_token(std::string_view list, std::string_view token) {
  return std::ranges::any_of(split(list, ','), [&](std::string_view item) {
    return equals_ignoring_case(trim(item), token);
  });
}

// A length too large to hold is larger than any limit.
std::optional<uint64_t> read_length(std::string_view text, int base) {
  const std::string_view digits = base == 10 ? "0123456789" : "0123456789abcdefABCDEF";
  if (text.empty() || text.find_first_not_of(digits) != std::string_view::npos) {
    return std::nullopt;
  }
  return static_cast<uint64_t>(parse_integer(text, base).value_or(INT64_MAX));
}

}  // namespace

Framer::Progress Framer::feed(std::string_view& input) {
  Progress progress = Progress::need_more;
  while (progress == Progress::need_more && !input.empty()) {
    const bool in_data = stage_ == Stage::body || stage_ == Stage::chunk_data;
    progress = in_data ? take_data(input) : take_line(input);
  }
  return progress;
}

Framer::Progress Framer::take_data(std::string_view& input) {
  const auto count = static_cast<size_t>(std::min<uint64_t>(remaining_, input.size()));
  request_.body.append(input.substr(0, count));
  input.remove_prefix(count);
  remaining_ -= count;
  if (remaining_ > 0) {
    return Progress::need_more;
  }
  stage_ = Stage::chunk_end;
  return chunked_ ? Progress::need_more : Progress::complete;
}

Framer::Progress Framer::take_line(std::string_view& input) {
  const size_t end = input.find('\n');
  std::string_view line = input.substr(0, end == std::string_view::npos ? end : end + 1);
  input.remove_prefix(line.size());
  if (stage_ == Stage::chunk_size || stage_ == Stage::chunk_end) {
    if (partial_line_.size() + line.size() > max_chunk_line_bytes) {
      return refuse(400, "a chunk's size line is too long");
    }
  } else {
    head_bytes_ += line.size();
    if (head_bytes_ > max_head_bytes) {
      return refuse(431, fmt::format("the headers are larger than {} bytes", max_head_bytes));
    }
  }
  if (end == std::string_view::npos) {
    partial_line_ += line;
    return Progress::need_more;
  }
  std::string joined;
  if (!partial_line_.empty()) {
    joined = std::exchange(partial_line_, {}).append(line);
    line = joined;
  }
  if (!line.ends_with("\r\n") || has_control_character(line.substr(0, line.size() - 2))) {
    return refuse(400, "this is not HTTP: lines end in CRLF and hold no control characters");
  }
  line.remove_suffix(2);
  switch (stage_) {
    case Stage::request_line:
      return line.empty() ? Progress::need_more : read_request_line(line);
    case Stage::headers:
      return line.empty() ? finish_head() : read_header(line);
    case Stage::chunk_size:
      return read_chunk_size(line);
    case Stage::chunk_end:
      stage_ = Stage::chunk_size;
      return line.empty() ? Progress::need_more : refuse(400, "a chunk is longer than its size");
    default:
      return line.empty() ? Progress::complete : Progress::need_more;
  }
}

Framer::Progress Framer::read_request_line(std::string_view line) {
  const auto words = split(line, ' ');
  if (words.size() != 3 || !is_token(words[0]) || !words[1].starts_with('/') ||
      (words[2] != "HTTP/1.1" && words[2] != "HTTP/1.0")) {
    return refuse(400, "the request line is not METHOD /path HTTP/1.1");
  }
  request_.method = words[0];
  request_.target = words[1];
  http10_ = words[2] == "HTTP/1.0";
  stage_ = Stage::headers;
  return Progress::need_more;
}

Framer::Progress Framer::read_header(std::string_view line) {
  const size_t colon = line.find(':');
  if (colon == std::string_view::npos || !is_token(line.substr(0, colon))) {
    return refuse(400, "a header is not NAME: VALUE");
  }
  if (request_.headers.size() == max_header_count) {
    return refuse(431, fmt::format("there are more than {} headers", max_header_count));
  }
  request_.headers.emplace_back(line.substr(0, colon), trim(line.substr(colon + 1)));
  return Progress::need_more;
}

Framer::Progress Framer::finish_head() {
  int framings = 0;
  for (const auto& [name, value] : request_.headers) {
    if (equals_ignoring_case(name, "Content-Length")) {
      const auto length = read_length(value, 10);
      if (!length) {
        return refuse(400, "Content-Length is not a number");
      }
      remaining_ = *length;
      ++framings;
    } else if (equals_ignoring_case(name, "Transfer-Encoding")) {
      if (http10_ || !equals_ignoring_case(value, "chunked")) {
        return refuse(400, "the only Transfer-Encoding taken is chunked, in HTTP/1.1");
      }
      chunked_ = true;
      ++framings;
    }
  }
  if (framings > 1) {
    return refuse(400, "the body's length is given more than once");
  }
  const std::string_view connection = request_.header("Connection");
  keep_alive_ = http10_ ? lists_token(connection, "keep-alive") : !lists_token(connection, "close");
  expects_continue_ = !http10_ && equals_ignoring_case(request_.header("Expect"), "100-continue");
  return Progress::head_done;
}

Framer::Progress Framer::start_body(size_t limit) {
  body_limit_ = limit;
  if (remaining_ > limit) {
    return refuse_body_size();
  }
  stage_ = chunked_ ? Stage::chunk_size : Stage::body;
  return has_body() ? Progress::need_more : Progress::complete;
}

Framer::Progress Framer::read_chunk_size(std::string_view line) {
  const auto length = read_length(line.substr(0, line.find(';')), 16);
  if (!length) {
    return refuse(400, "a chunk's size is not a number");
  }
  if (*length > body_limit_ - request_.body.size()) {
    return refuse_body_size();
  }
  remaining_ = *length;
  stage_ = remaining_ == 0 ? Stage::trailers : Stage::chunk_data;
  return Progress::need_more;
}

Framer::Progress Framer::refuse(int status, std::string message) {
  refusal_status_ = status;
  refusal_message_ = std::move(message);
  return Progress::refused;
}

Framer::Progress Framer::refuse_body_size() {
  return refuse(413, fmt::format("the body is larger than {} bytes", body_limit_));
}

Response Framer::refusal() const {
  return Response::refusal(
      refusal_status_, {refusal_status_ == 400 ? "bad_request" : "too_large", refusal_message_});
}

size_t Framer::buffered_bytes() const {
  return head_bytes_ + request_.body.size() + request_.headers.size() * sizeof(Headers::value_type);
}

}  // namespace leasehold::http
