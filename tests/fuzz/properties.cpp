#include "fuzz/properties.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "headrace/io/html_report.hpp"
#include "headrace/io/inp.hpp"
#include "headrace/io/logger_csv.hpp"

namespace headrace::test {
namespace {

void insist(bool holds, const std::string& breach) {
    if (!holds) {
        throw std::logic_error(breach);
    }
}

template <class Work>
auto unless_refused(const Work& work) -> std::optional<decltype(work())> {
    try {
        return work();
    } catch (const InputError& error) {
        insist(!error.diagnostics().empty(), "an error without a cause");
        return std::nullopt;
    }
}

void write_and_read_again(const Network& network) {
    const auto written = unless_refused([&] { return format_inp(network).text; });
    if (!written) {
        return;
    }
    try {
        const Model again = parse_inp(*written).model();
        const Model& model = network.model();
        insist(std::ranges::equal(again.nodes, model.nodes, {}, &Node::id, &Node::id) &&
                   std::ranges::equal(again.links, model.links, {}, &Link::id, &Link::id) &&
                   again.controls.size() == model.controls.size() &&
                   again.rules.size() == model.rules.size(),
               "elements are lost in:\n" + *written);
    } catch (const InputError& error) {
        throw std::logic_error(std::string{error.what()} + "\nin what was written:\n" + *written);
    }
}

bool take_first_steps(const Network& network) {
    SolverOptions solver = network.model().options.solver;
    solver.max_iterations = std::min(solver.max_iterations, 40);
    const TimeOptions& times = network.model().options.time;
    // Rules are checked at their own step, which may be far shorter.
    const Seconds duration =
        std::min(times.duration, 1000.0 * times.rule_step.value_or(times.duration));
    ExtendedPeriod simulation{network, {.duration = duration, .solver = solver}};
    HtmlReport report{network};
    for (int step = 0; step < 3 && simulation.step(); ++step) {
        report(simulation.current());
        const auto finite = [](double value) { return std::isfinite(value); };
        insist(!simulation.summary().converged() ||
                   (std::ranges::all_of(simulation.state().flows(), finite) &&
                    std::ranges::all_of(simulation.state().demands(), finite)),
               "a converged flow is not finite");
    }
    report.conclude(simulation);
    return !report.html().empty();
}

}  // namespace

void exercise_inp(std::string_view text) {
    if (const auto network = unless_refused([&] { return parse_inp(text); })) {
        write_and_read_again(*network);
        unless_refused([&] { return take_first_steps(*network); });
    }
}

void exercise_logger_csv(std::string_view text) {
    for (const LoggerOptions& options :
         {LoggerOptions{}, LoggerOptions{"", ',', DateOrder::day_first, Seconds{60.0}}}) {
        const LoggerTable table =
            unless_refused([&] { return parse_logger_csv(text, options); }).value_or(LoggerTable{});
        insist(std::ranges::is_sorted(table.records, {}, &Record::time),
               "records are out of order");
        for (const Record& record : table.records) {
            insist(std::isfinite(record.time.count()) &&
                       record.values.size() == table.columns.size() &&
                       std::ranges::none_of(record.values,
                                            [](double value) { return std::isinf(value); }),
                   "a record is incomplete or infinite");
        }
    }
}

}  // namespace headrace::test
