#include <sys/wait.h>
#include <sysexits.h>

#include <future>
#include <set>

#include "client/cli/child.hpp"
#include "client/cli/commands.hpp"
#include "client/cli/invocation.hpp"
#include "client/core/seat.hpp"
#include "common/base/time_text.hpp"

namespace leasehold::client {
namespace {

constexpr int exit_cannot_run = 126;
constexpr int exit_not_found = 127;
constexpr int exit_by_signal = 128;

enum class OnLost { warn, pause, terminate };
constexpr EnumNames<OnLost, 3> on_lost_name{{"warn", "pause", "terminate"}};

struct LossPolicy {
  OnLost action = OnLost::warn;
  Seconds grace = Minutes(1);
};

Result<LossPolicy> read_loss_policy(const cli::Arguments& arguments) {
  LossPolicy policy;
  if (arguments.has("on-lost")) {
    const auto action = on_lost_name.parse(arguments.text("on-lost"));
    if (!action) {
      return fail("usage", "--on-lost must be warn, pause or terminate");
    }
    policy.action = *action;
  }
  if (arguments.has("lost-grace")) {
    const auto grace = parse_duration(arguments.text("lost-grace"));
    if (!grace) {
      return cli::as_usage(grace.error().within("--lost-grace"));
    }
    policy.grace = *grace;
  }
  return policy;
}

void announce(const Notice& notice) {
  const std::string& message = notice.detail.message;
  switch (notice.event) {
    case Event::reconnecting:
      return say(fmt::format("reconnecting: {}", message));
    case Event::lost:
      return say(fmt::format("the seat is lost, and is being asked for again: {}", message));
    case Event::queued:
      return say(fmt::format("waiting: {}", message));
    case Event::restored:
      return say(message);
    case Event::read_only:
      return;  // WarningLog says so, before even the shortest command can end
  }
}

Result<int> exit_status_for(const Error& error) {
  const Trouble trouble = trouble_of(error);
  if (trouble == Trouble::invalid) {
    return cli::as_usage(error);
  }
  say(error.message);
  if (trouble == Trouble::no_seat) {
    return EX_TEMPFAIL;
  }
  return trouble == Trouble::unreachable ? EX_UNAVAILABLE : EX_NOPERM;
}

// A shell stops a loop at Ctrl-C only if the command died of it.
int exit_status_for_signal(int number) {
  if (number == SIGINT) {
    Signals::suffer(SIGINT);
  }
  return exit_by_signal + number;
}

// Takes the signals that came while there is no command, and gives the first that is fatal.
std::optional<int> take_early_signals(const Signals& signals) {
  while (const auto signal = signals.take(Milliseconds(0))) {
    if (Signals::is_fatal(signal->si_signo)) {
      return signal->si_signo;
    }
    if (signal->si_signo == SIGTSTP) {
      Signals::suffer(SIGTSTP);
    }
  }
  return std::nullopt;
}

// Says each warning when it first appears.
class WarningLog {
 public:
  void show(const SeatView& view) {
    const auto held = view.holding();
    if (!held) {
      return;
    }
    std::vector<protocol::Warning> warnings = held->warnings;
    if (view.mode() == protocol::Mode::read_only) {
      warnings.push_back({"read_only", "The license is read-only."});
    }
    std::set<std::string> present;
    for (const protocol::Warning& warning : warnings) {
      present.insert(warning.code);
      if (!shown_.contains(warning.code)) {
        say("warning: " + warning.message);
      }
    }
    shown_ = std::move(present);
  }

 private:
  std::set<std::string> shown_;
};

// Gives the command's status as waitpid does.
int supervise(const Child& child, const Seat& seat, const Signals& signals,
              const LossPolicy& policy, WarningLog& warnings) {
  constexpr Milliseconds step{250};
  // Timers stand still in sleep, so a laptop that wakes has its whole grace to find the network.
  auto last_held = std::chrono::steady_clock::now();
  bool acted = false;
  for (;;) {
    if (const auto signal = signals.take(step)) {
      child.pass_on(*signal);
      if (acted && policy.action == OnLost::pause &&
          (signal->si_signo == SIGCONT || Signals::is_fatal(signal->si_signo))) {
        child.send(SIGCONT);  // a stopped command could not be interrupted
        acted = false;
        last_held = std::chrono::steady_clock::now();
      }
    }
    if (const auto status = child.ending()) {
      return *status;
    }
    const SeatView view = seat.view();
    warnings.show(view);
    const auto now = std::chrono::steady_clock::now();
    if (view.keeper.state() != Event::lost) {
      last_held = now;
      if (std::exchange(acted, false) && policy.action == OnLost::pause) {
        child.send(SIGCONT);
      }
    } else if (!acted && policy.action != OnLost::warn && now - last_held >= policy.grace + step) {
      acted = true;
      const bool pauses = policy.action == OnLost::pause;
      say(pauses ? "pausing the command until there is a seat" : "ending the command");
      child.send(pauses ? SIGSTOP : SIGTERM);
    }
  }
}

Result<int> run_with_seat(cli::Arguments arguments) {
  if (arguments.trailing.empty()) {
    return fail("usage", "no command was given; put it after --, as in 'run ... -- ./solver'");
  }
  if (arguments.has("wait") && arguments.text("wait").empty()) {
    arguments.values["wait"] = {format_duration(protocol::max_term_days)};
  }
  LEASEHOLD_TRY(policy, read_loss_policy(arguments));
  LEASEHOLD_TRY(invocation, Invocation::read(arguments));
  LEASEHOLD_TRY(setup, invocation.setup());

  const Signals signals;
  Notifier notifier;
  Seat seat(std::move(setup), notifier.open(announce));
  const auto give_up = [&](int signal) {
    static_cast<void>(seat.release());
    return exit_status_for_signal(signal);
  };
  auto acquiring = std::async(std::launch::async, [&] { return seat.acquire(); });
  while (acquiring.wait_for(Milliseconds(50)) != std::future_status::ready) {
    if (const auto signal = take_early_signals(signals)) {
      return give_up(*signal);
    }
  }
  const Status acquired = acquiring.get();
  const SeatView view = seat.view();
  WarningLog warnings;
  warnings.show(view);
  // As late as can be: the terminal will not repeat to the command what it sent before the start.
  if (const auto signal = take_early_signals(signals)) {
    return give_up(*signal);
  }
  if (!acquired) {
    return exit_status_for(acquired.error());
  }

  const Holding held = view.keeper.holding().value_or(Holding());
  const auto child =
      Child::start(arguments.trailing,
                   {{"LEASEHOLD_SEAT_MODE", std::string(protocol::mode_name(held.mode))},
                    {"LEASEHOLD_SEAT_FEATURES", protocol::features_to_json(held.features).dump()}},
                   signals, policy.action == OnLost::terminate);
  if (!child) {
    say(child.error().message);
    return child.error().code == "not_found" ? exit_not_found : exit_cannot_run;
  }
  const int status = supervise(*child, seat, signals, policy, warnings);
  if (const Status released = seat.release(); !released) {
    say("the seat will be free when its lease ends: " + released.error().message);
  }
  return WIFSIGNALED(status) ? exit_status_for_signal(WTERMSIG(status)) : WEXITSTATUS(status);
}

}  // namespace

cli::Command run_command() {
  return {
      .name = "run",
      .summary = "Hold a seat while a command runs: run [OPTIONS] -- COMMAND...",
      .options = {{"count", "N", "Take this many seats, all or none"},
                  {"feature", "NAME", "Take a seat only of a license with this feature"},
                  {"wait", "[DURATION]", "Queue for a seat, without end or for this long",
                   cli::Option::Use::value_optional},
                  {"trial", "", "Start or continue this machine's trial, and take no seat"},
                  {"app-version", "TEXT", "The version to show to the site's admin"},
                  {"on-lost", "ACTION", "warn (default), pause or terminate, if the seat is lost"},
                  {"lost-grace", "DURATION", "How long it may be lost before that (default 1m)"}},
      .examples = {"run --server http://licenses:7468 --vendor-key vendor-root.pem --product cad "
                   "-- ./solver model.dat",
                   "run --product cad --count 8 --wait 2h -- mpirun -n 8 ./solver"},
      .run_trailing = run_with_seat};
}

}  // namespace leasehold::client
