#pragma once

#include <array>
#include <functional>
#include <stdexcept>

#include "tests/simulation/history.hpp"

// Holds a story to the promises, from outside: by the documents that reached each site, the tokens
// that apps were given, and true time. Each exception here is one that the threat model names.
namespace leasehold::simulation {

inline constexpr size_t site_count = 3;

struct Breach : std::runtime_error {
  Breach(std::string broken, const std::string& what)
      : std::runtime_error(what), promise(std::move(broken)) {}
  std::string promise;
};

// How often each promise was put to the test, so that a run which tests nothing shows.
using Tally = std::map<std::string, int>;

// A reply or a revocation list, with the truth about its making.
struct Document {
  std::string compact;
  Json claims;  // of the reply; null for a list alone
  Json list;
  Time true_time;
  int deed = 0;
  Seconds clock_error{0};
  std::set<int> reported;  // the borrowed tokens of which the vendor knew
};

// What one site's disk ought to remember. It is copied and put back with that disk.
struct Memory {
  struct Promise {
    std::string site_id;
    int since = 0;
    Time until;
  };

  std::string site_id;
  std::set<std::string> own;                  // that, and every license that it has had
  std::set<std::string> ended;                // revoked licenses and superseded sites
  std::map<std::string, int> suspended_at;    // by license
  std::map<std::string, int64_t> left;        // by license
  std::map<std::string, Promise> full_seats;  // by license
  std::map<std::string, int> trial_uses;      // by license and workstation
  bool has_floor = false;
  bool has_unpaired = false;       // and has not asked to pair since
  bool may_have_unpaired = false;  // and has not been seen to be paired since

  // Its own clock's doing, until it is mended.
  Seconds run_under_wrong_clock{0};
  bool was_misled = false;  // it took a document, or its first, by a wrong clock
  bool was_fooled = false;  // the vendor's clock was wrong at the same time
};

struct Token {
  int number = 0;
  std::string license_id;
  size_t workstation = 0;
  bool is_borrowed = false;
  Time ends;
  std::set<size_t> counts_at;  // the sites that must know of it
};

// What a site answered to an app.
struct Lent {
  size_t site = 0;
  size_t workstation = 0;
  Json token;        // its claims
  Json entitlement;  // null for a renewal
};

class Judge {
 public:
  Judge(const History& history, Tally& tally) : history_(history), tally_(tally) {}

  void hear(size_t site, const Document& document, Seconds site_clock_error);
  // The site's disk is now an older one.
  void roll_back(size_t site, const Memory& memory);

  // These throw a Breach.
  void check_not_stopped(const Lent& lent);
  // `still_works` asks the borrower's own library.
  void check_not_oversold(const Lent& lent, Time now,
                          const std::function<bool(const Token&)>& still_works);
  void check_trial(const Lent& lent);
  // Whether the site owes full seats of the license, given that its clock is right now.
  [[nodiscard]] bool owes_full_seats(size_t site, const Sale& sale, Time now) const;

  // `holder` names an app, or a workstation's borrow of one product.
  void hand(const std::string& holder, const Lent& lent, Time ends);
  void drop(const std::string& holder) { tokens_.erase(holder); }
  // Their licenses, by the tokens' numbers.
  [[nodiscard]] std::map<int, std::string> borrowed_from(size_t site) const;

  std::array<Memory, site_count> memories;

 private:
  void hear_list(Memory& memory, const Json& list);
  void hear_reply(size_t site, const Document& document);
  void excuse_tokens(size_t site);

  const History& history_;
  Tally& tally_;
  std::map<std::string, Token> tokens_;
  std::map<int, size_t> lent_by_;
};

// Unverified.
Json claims_of(std::string_view compact);

}  // namespace leasehold::simulation
