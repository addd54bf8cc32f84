#include "daemon/site/hazards/certificates.hpp"

#include <algorithm>

#include "common/base/time_text.hpp"
#include "common/crypto/certificate.hpp"

namespace leasehold::site {
namespace {

using crypto::Certificate;

std::vector<Certificate> relied_on(const CertificateUse& use, Time now) {
  std::vector<Certificate> all = crypto::read_certificates(use.pem);
  if (use.kind == CertificateUse::Kind::chain) {
    return all;
  }
  // In a general list of CAs some are always ending, and nothing says which one is needed.
  constexpr size_t most_own_authorities = 10;
  if (all.size() > most_own_authorities) {
    return {*std::ranges::max_element(all, {}, &Certificate::ends)};
  }
  // Lists of CAs often keep those that have been renewed, or have long ended.
  std::vector<Certificate> needed;
  std::ranges::copy_if(all, std::back_inserter(needed), [&](const Certificate& one) {
    return std::ranges::none_of(all, [&](const Certificate& other) {
      return other.ends > one.ends && (other.subject == one.subject || one.ends + Days(30) < now);
    });
  });
  return needed;
}

Time warned_of_from(const Certificate& certificate) {
  return certificate.ends -
         std::min<Seconds>(Days(30), (certificate.ends - certificate.begins) / 5);
}

}  // namespace

Hazards certificate_hazards(const std::vector<CertificateUse>& uses, Time now) {
  Hazards hazards;
  for (const CertificateUse& use : uses) {
    std::vector<Certificate> ending = relied_on(use, now);
    std::erase_if(ending, [&](const Certificate& each) { return now < warned_of_from(each); });
    if (ending.empty()) {
      continue;
    }
    const Certificate& first = *std::ranges::min_element(ending, {}, &Certificate::ends);
    const bool is_list = use.kind != CertificateUse::Kind::chain;
    hazards.push_back(
        {.code = "certificate_ending",
         .summary = fmt::format("{} {} at {}", use.name, first.ends < now ? "ended" : "ends",
                                format_time(first.ends)),
         .detail = fmt::format("{}, {}", use.place, first.subject),
         .remedy = use.remedy + (is_list ? " If it is no longer needed, take it out." : ""),
         .from = warned_of_from(first)});
  }
  return hazards;
}

}  // namespace leasehold::site
