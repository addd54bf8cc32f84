// Random histories against a model that knows nothing of the table: only the tokens that were
// handed out, and how long each is good for.

#include <array>

#include "tests/support/property.hpp"
#include "tests/support/seat_bench.hpp"

namespace leasehold::testing {
namespace {

class TokenModel {
 public:
  struct Token {
    site::LeaseId lease;
    std::string license;
    std::string seat;
    int64_t count;
    Time until;
  };

  // A new token replaces the holder's last, but a borrowed one stays in its pocket.
  void hand(const std::string& holder, bool borrowed, Token token) {
    if (const auto ordinary = tokens_.find({holder, false});
        borrowed && ordinary != tokens_.end() &&
        (ordinary->second.license != token.license || ordinary->second.count > token.count)) {
      tokens_.erase(ordinary);  // the holder itself swapped it for something else
    }
    Token& held = tokens_[{holder, borrowed}];
    token.until = held.license == token.license ? std::max(held.until, token.until) : token.until;
    held = std::move(token);
  }

  void drop(const std::function<bool(const std::string& holder, const Token&)>& chosen) {
    std::erase_if(tokens_,
                  [&](const auto& entry) { return chosen(entry.first.first, entry.second); });
  }

  [[nodiscard]] bool holds(const std::string& holder, Time now) const {
    return std::ranges::any_of(tokens_, [&](const auto& entry) {
      return entry.first.first == holder && entry.second.until > now;
    });
  }

  [[nodiscard]] int64_t use(const std::string& license, Time now) const {
    std::map<std::string, int64_t> seats;
    for (const auto& [key, token] : tokens_) {
      if (token.license == license && token.until > now) {
        seats[token.seat] = std::max(seats[token.seat], token.count);
      }
    }
    int64_t total = 0;
    for (const auto& [seat, count] : seats) {
      total += count;
    }
    return total;
  }

 private:
  std::map<std::pair<std::string, bool>, Token> tokens_;
};

int pick(int choices) { return *rc::gen::resize(100, rc::gen::inRange(0, choices)); }

class RandomHistory {
 public:
  RandomHistory() : bench_(1 + pick(4)) {
    bench_.licenses[0].terms.counting = static_cast<protocol::Counting>(pick(3));
    bench_.licenses[0].terms.overage_percent = pick(2) * 50;
    bench_.licenses.push_back(bench_.licenses[0]);
    bench_.licenses[1].license_id = "lic_b";
    bench_.refresh();
  }

  void take_step() {
    const int action = pick(20);
    if (action < 11) {
      ask(action);
    } else if (action < 14) {
      give_back(action == 13);
    } else if (action < 17) {
      bench_.pass(Seconds(std::array{1, 5, 30, 61, 3000, 90'000}.at(static_cast<size_t>(pick(6)))));
    } else if (action == 17) {
      bench_.restart();
    } else if (action == 18) {
      bench_.licenses.at(static_cast<size_t>(pick(2))).terms.seats = pick(5);
      bench_.refresh();
    } else {
      change_rules();
    }
    RC_LOG() << fmt::format("action {}: {} + {} in use\n", action, bench_.in_use("lic_a"),
                            bench_.in_use("lic_b"));
    // Every token that can still be valid is counted.
    for (const auto& license : bench_.licenses) {
      RC_ASSERT(model_.use(license.license_id, bench_.moment.now) <=
                bench_.in_use(license.license_id));
    }
  }

  void expect_nothing_left_in_the_end() {
    bench_.set_rules("");
    bench_.pass(Days(8));
    bench_.restart();
    RC_ASSERT(bench_.table->book().leases().empty());
    RC_ASSERT(bench_.in_use("lic_a") + bench_.in_use("lic_b") == 0);
  }

 private:
  site::SeatRequest random_client() {
    const int device = pick(5);
    const int session = pick(2);
    site::SeatRequest request =
        SeatBench::from(fmt::format("d{}", device), 1 + pick(4) / 3 * (1 + pick(2)), pick(4) == 0);
    request.client.user = fmt::format("u{}", (device + session) % 3);
    request.session_id = std::to_string(session);
    return request;
  }

  static std::string holder_of(const site::SeatRequest& request) {
    return request.client.device_id + request.session_id;
  }

  void ask(int action) {
    site::SeatRequest request = random_client();
    const bool is_heartbeat = action < 4;
    if (action == 4) {
      request.borrow_for = Seconds(10 + pick(100'000));
    }
    const Time now = bench_.moment.now;
    const bool is_within_limits = std::ranges::all_of(bench_.licenses, [&](const auto& license) {
      return bench_.in_use(license.license_id) <= license.terms.seats;
    });
    const site::Decision decision = is_heartbeat ? bench_.table->heartbeat(request, bench_.moment)
                                                 : bench_.table->validate(request, bench_.moment);
    const auto* grant = std::get_if<site::Grant>(&decision);
    RC_LOG() << fmt::format(
        "{} of {} asks for {}: {} {}\n", holder_of(request), request.client.user,
        request.count.value_or(1), SeatBench::outcome(decision),
        grant != nullptr ? fmt::format("{} for {} s", grant->license->id(), grant->lifetime.count())
                         : "");
    if (grant == nullptr) {
      // Nothing but a lower limit takes a seat from a holder that renews in time.
      RC_ASSERT(!(is_heartbeat && is_within_limits && model_.holds(holder_of(request), now)));
      return;
    }
    const protocol::Terms& terms = grant->license->terms();
    const std::array seats{request.client.device_id, holder_of(request), request.client.user};
    const int64_t use_before = model_.use(grant->license->id(), now);
    const bool was_held =
        model_.holds(holder_of(request), now) || (!grant->is_new && !grant->replaced);
    model_.hand(
        holder_of(request), request.borrow_for.has_value(),
        {grant->lease_id, grant->license->id(), seats.at(static_cast<size_t>(terms.counting)),
         grant->count, now + grant->lifetime});
    const int64_t use = model_.use(grant->license->id(), now);
    // The first promise. A lease that a restart kept alive may be renewed, as it was never given
    // up.
    const bool is_renewal = was_held && !grant->replaced;
    RC_ASSERT(use <= use_before || is_renewal ||
              use <= terms.seats + terms.seats * terms.overage_percent / 100 ||
              (grant->replaced && !grant->is_new &&
               grant->replaced->license_id == grant->license->id() &&
               grant->count <= grant->replaced->count));
  }

  void give_back(bool by_admin) {
    const auto& leases = bench_.table->book().leases();
    if (by_admin && !leases.empty()) {
      const site::LeaseId id =
          std::next(leases.begin(), pick(static_cast<int>(leases.size())))->first;
      if (bench_.table->release_by_admin(id, "admin", bench_.moment)) {
        model_.drop(
            [&](const std::string&, const TokenModel::Token& token) { return token.lease == id; });
      }
      return;
    }
    const site::SeatRequest request = random_client();
    RC_ASSERT(*bench_.table->release(request, bench_.moment) ||
              !model_.holds(holder_of(request), bench_.moment.now));
    model_.drop([&](const std::string& holder, const TokenModel::Token&) {
      return holder == holder_of(request);
    });
  }

  void change_rules() {
    std::string text;
    for (const char* rule : {"RESERVE 1 cad USER u0", "RESERVE 2 cad HOST d1",
                             "MAX 2 cad USER ALL_USERS", "EXCLUDE cad USER u2", "LINGER cad 40",
                             "TIMEOUT cad 5", "TIMEOUTALL 3000", "BORROW_LOWWATER cad 2"}) {
      text += pick(4) == 0 ? std::string(rule) + "\n" : "";
    }
    bench_.set_rules(text);
  }

  SeatBench bench_;
  TokenModel model_;
};

TEST(Seats, AreNeverOversold) {
  check_property([] {
    RandomHistory history;
    for (int step = 0; step < 250; ++step) {
      history.take_step();
    }
    history.expect_nothing_left_in_the_end();
  });
}

}  // namespace
}  // namespace leasehold::testing
