#include "common/base/text.hpp"
#include "daemon/site/etcd/etcd_answers.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace leasehold::testing {

void fuzz(std::string_view bytes) {
  const auto read = site::read_etcd_answer({.status = 400, .body = std::string(bytes)});
  require(!read && printable(read.error().message) == read.error().message);
  require(site::gauge_in(bytes, "size") == 0 || bytes.find("\nsize ") != std::string_view::npos);
}

}  // namespace leasehold::testing
