#include "daemon/site/seats/license_view.hpp"

#include "common/base/time_text.hpp"

namespace leasehold::site {

Error LicenseView::refusal() const {
  using protocol::State;
  const std::string& product = terms().product;
  const std::string code(protocol::state_name(standing.state));
  switch (standing.state) {
    case State::pending:
      return fail("not_yet_valid", "The {} license starts at {}.", product,
                  format_time(terms().valid_from));
    case State::revoked:
    case State::suspended:
      return {code,
              fmt::format("The vendor has {} the {} license. Contact the vendor.", code, product),
              reason};
    case State::superseded:
      return fail(code, "The {} license has moved to another license server.", product);
    default:
      return fail("locked", "{}",
                  standing.warnings.empty() ? fmt::format("The {} license has ended.", product)
                                            : standing.warnings.front().message);
  }
}

}  // namespace leasehold::site
