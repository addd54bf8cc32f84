#include "daemon/site/rules/rule_ledger.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace leasehold::testing {

void fuzz(std::string_view bytes) {
  const auto rules = site::Rules::parse(bytes);
  if (!rules) {
    require(rules.error().message.starts_with("line "));
    return;
  }
  const site::Client client{.hostname = "lab-1", .user = "ann", .address = "10.1.2.3"};
  const site::ProductRules& cad = rules->of("cad");
  static_cast<void>(cad.access.check(client));
  static_cast<void>(cad.borrowing.check(client));
  site::RuleLedger ledger(cad);
  ledger.charge(ledger.accounts_for(client), 1);
  static_cast<void>(ledger.check_maximums(client, 1));
  require(ledger.reserved(client).for_others >= 0);
}

}  // namespace leasehold::testing
