#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "headrace/core/detail/index.hpp"
#include "headrace/simulate/extended_period.hpp"

namespace headrace::detail {

/// Every step of a run, as far as its derivatives need it.
class RunTape {
public:
    /// What decides the time at which a step ends.
    enum class End : std::uint8_t {
        clock,   ///< a time that is given
        length,  ///< its start, and the hydraulic step
        level,   ///< a tank's reaching a level
    };

    struct TankStep {
        TankState content;
        double inflow = 0.0;   ///< m³/s
        double area = 0.0;     ///< m²
        double storage = 0.0;  ///< m²/s: the area over the length of an implicit step, or zero
        bool ends_at_limit = false;  ///< so that its volume then depends on nothing
    };

    /// An implicit step has two entries: one of no length for the solution at its start, and one
    /// for the solution whose flows hold during it.
    struct Entry {
        Seconds time{};
        Seconds length{};  ///< zero for the last
        End end = End::clock;
        Index ending_tank = no_index;
        std::vector<double> heads, flows;
        std::vector<TankStep> tanks;
        std::size_t statuses = 0;  ///< which of those that are kept
        bool has_undetermined = false;
        bool is_implicit = false;  ///< in the run, and not only in its derivatives
    };

    /// Does the run. Throws an InputError if it fails.
    RunTape(const Network& network, const std::vector<Seconds>& times, SimulationOptions options);

    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
    /// The entry of each of the times.
    [[nodiscard]] const std::vector<std::size_t>& marks() const { return marks_; }
    [[nodiscard]] const RunSummary& summary() const { return summary_; }
    /// What in this run the derivatives cannot follow; empty if nothing.
    [[nodiscard]] const std::string& obstacle() const { return obstacle_; }

    /// Gives `solution` all that the equations are set up from.
    void recall(const Entry& entry, StateData& solution) const;

private:
    /// They change seldom, so steps share them.
    struct LinkStates {
        std::vector<double> setting;
        std::vector<LinkMode> mode;
        std::vector<Regime> regime;
    };

    [[nodiscard]] Entry entry_of(const Network& network, const State& state,
                                 std::span<const double> storage);
    void end_last(const Network& network, const State& next, const Event& planned);

    std::vector<Entry> entries_;
    std::vector<LinkStates> statuses_;
    std::vector<std::size_t> marks_;
    RunSummary summary_;
    std::string obstacle_;
};

}  // namespace headrace::detail
