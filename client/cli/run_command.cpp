#include <sys/wait.h>
#include <sysexits.h>

#include <thread>

#include "client/cli/commands.hpp"
#include "client/cli/invocation.hpp"
#include "client/cli/loss_guard.hpp"
#include "client/cli/suspension.hpp"
#include "common/base/time_text.hpp"

namespace leasehold::client {
namespace {

constexpr int exit_cannot_run = 126;
constexpr int exit_not_found = 127;
constexpr int exit_by_signal = 128;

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

std::map<std::string, std::string> variables_for(const Holding& held) {
  return {{"LEASEHOLD_SEAT_MODE", std::string(protocol::mode_name(held.mode))},
          {"LEASEHOLD_SEAT_FEATURES", protocol::features_to_json(held.features).dump()},
          {"LEASEHOLD_SEAT_PLAN", held.plan},
          {"LEASEHOLD_SEAT_CUSTOMER", held.customer},
          {"LEASEHOLD_SEAT_VALID_UNTIL", held.valid_until ? format_time(*held.valid_until) : ""}};
}

// Gives the command's status as waitpid does.
int supervise(Child& child, JobSeat& seat, const Signals& signals, const LossPolicy& policy,
              const std::optional<StopWatcher>& watcher) {
  LossGuard guard(policy, child);
  std::optional<Suspension> suspension;
  if (watcher) {
    suspension.emplace(*watcher, child, seat, policy.grace);
  }
  for (;;) {
    const auto signal = signals.take(Signals::step);
    if (signal && (!suspension || suspension->notice(*signal))) {
      child.pass_on(*signal);
      guard.notice(signal->si_signo);
    }
    if (const auto status = child.ending()) {
      return *status;
    }
    if (suspension) {
      suspension->check(guard.has_paused());
    } else if (child.take_job_stop()) {
      Signals::suffer(SIGTSTP);  // so that the shell notices
    }
    if (!suspension || suspension->is_holding()) {
      guard.check(seat.look());
    }
  }
}

// Those that got the same signal as the command are given a moment to end.
void warn_of_leftovers(const Child& child) {
  std::string others = child.uncovered();
  for (int tries = 0; !others.empty() && tries < 4; ++tries) {
    std::this_thread::sleep_for(Milliseconds(50));
    others = child.uncovered();
  }
  if (!others.empty()) {
    say(fmt::format(
        "warning: the command has left {} running with no seat; --tree would cover them", others));
  }
}

Result<int> run_with_seat(cli::Arguments arguments) {
  if (arguments.trailing.empty()) {
    return fail("usage", "no command was given; put it after --, as in 'run ... -- ./solver'");
  }
  if (arguments.has("wait") && arguments.text("wait").empty()) {
    arguments.values["wait"] = {format_duration(protocol::max_term_days)};
  }
  LEASEHOLD_TRY(policy, LossPolicy::read(arguments));
  LEASEHOLD_TRY(invocation, Invocation::read(arguments));
  LEASEHOLD_TRY(setup, invocation.setup());

  const bool covers_tree = arguments.has("tree") || arguments.has("release-on-stop");
  if (covers_tree && !can_see_processes()) {
    return fail("usage", "--tree and --release-on-stop need /proc, mounted for this PID namespace");
  }

  const Signals signals;
  std::optional<StopWatcher> watcher;
  // A trial has no seat to give up, and each new start would be a use.
  if (arguments.has("release-on-stop") && !setup.want.trial) {
    LEASEHOLD_TRY(started, StopWatcher::start());
    watcher = started;
  }
  JobSeat seat(std::move(setup));
  seat.ask();
  std::optional<Status> acquired;
  SeatView view;
  while (!acquired) {
    acquired = seat.outcome(Milliseconds(50));
    view = seat.look();
    // As late as can be: the terminal will not repeat to the command what it sent before the start.
    if (const auto signal = take_early_signals(signals)) {
      seat.give_up();
      return exit_status_for_signal(*signal);
    }
  }
  if (!*acquired) {
    return exit_status_for(acquired->error());
  }

  auto child =
      Child::start(arguments.trailing, variables_for(view.keeper.holding().value_or(Holding())),
                   signals, {policy.action == OnLost::terminate, covers_tree});
  if (!child) {
    say(child.error().message);
    return child.error().code == "not_found" ? exit_not_found : exit_cannot_run;
  }
  const int status = supervise(*child, seat, signals, policy, watcher);
  seat.give_up();
  warn_of_leftovers(*child);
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
                  {"tree", "", "Cover every process that the command starts, until the last ends"},
                  {"release-on-stop", "",
                   "Give the seat up while the job is suspended; implies --tree"},
                  {"on-lost", "ACTION", "warn (default), pause or terminate, if the seat is lost"},
                  {"lost-grace", "DURATION", "How long it may be lost before that (default 1m)"}},
      .examples = {"run --server http://licenses:7468 --vendor-key vendor-root.pem --product cad "
                   "-- ./solver model.dat",
                   "run --product cad --count 8 --wait 2h -- mpirun -n 8 ./solver"},
      .run_trailing = run_with_seat};
}

}  // namespace leasehold::client
