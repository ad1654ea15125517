#include "simulate/run_tape.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "headrace/network/detail/elements.hpp"
#include "headrace/network/detail/topology.hpp"
#include "network/strict_runs.hpp"
#include "simulate/stiff_tanks.hpp"
#include "simulate/time_loop.hpp"

namespace headrace::detail {
namespace {

SimulationOptions for_derivatives(const Network& network, Seconds last, SimulationOptions options) {
    const Options& given = network.model().options;
    options.solver = options.solver.value_or(tightened(given.solver, 1e-6, 1e-5));
    options.duration = std::max(options.duration.value_or(given.time.duration), last);
    return options;
}

/// The tank whose level has just triggered a control of this link; no_index if a timer did.
Index triggering_tank(const Network& network, const State& state, LinkId link,
                      const std::vector<RunTape::TankStep>& before) {
    const Topology& topology = NetworkAccess::topology(network);
    for (const Control& control : network.model().controls) {
        const auto* trigger = std::get_if<LevelTrigger>(&control.trigger);
        const Index tank = trigger != nullptr ? topology.tank_of[trigger->node.index] : no_index;
        if (tank == no_index || !control.enabled || control.action.link != link) {
            continue;
        }
        const double inflow = before[tank].inflow;
        const double target = topology.tanks[tank].shape.volume(
            topology.elevation[trigger->node.index] + trigger->value);
        // The step ends at the nearest whole second.
        if (inflow != 0.0 && trigger->above == (inflow > 0.0) &&
            std::abs(state.volume(trigger->node) - target) <= 0.501 * std::abs(inflow)) {
            return tank;
        }
    }
    return no_index;
}

}  // namespace

RunTape::RunTape(const Network& network, const std::vector<Seconds>& times,
                 SimulationOptions options) {
    require(!times.empty() && times.front() >= Seconds{} &&
                std::ranges::adjacent_find(
                    times, [](Seconds one, Seconds next) { return !(next > one); }) == times.end(),
            "derivatives through time need at least one time; they must rise, from zero on");
    TimeLoop loop{network, for_derivatives(network, times.back(), std::move(options))};
    const Progress& run = loop.progress();
    StiffTanks stiff{NetworkAccess::topology(network)};
    std::vector<double> storage(StateAccess::data(run.state).tanks.size());
    Event planned;
    std::optional<Entry> implicit;  // of the step that was planned last
    for (const Seconds time : times) {
        while (loop.step(time)) {
            if (implicit) {
                entries_.back().end = End::length;
                entries_.push_back(std::move(*implicit));
                implicit.reset();
            }
            if (!entries_.empty()) {
                end_last(network, run.state, planned);
            }
            entries_.push_back(entry_of(network, run.state, {}));
            const TankCoupling* coupling = loop.implicit_step();
            std::ranges::fill(storage, 0.0);
            if (coupling != nullptr) {
                std::ranges::copy(coupling->storage(), storage.begin());
            }
            if (stiff.add_storage(loop.method(), StateAccess::data(run.state),
                                  run.next.time - run.state.time(), storage) ||
                coupling != nullptr) {
                implicit = entry_of(network, coupling != nullptr ? coupling->solution() : run.state,
                                    storage);
                implicit->is_implicit = coupling != nullptr;
            }
            planned = run.next;
        }
        throw_if_failed<InputError>(run.summary);
        marks_.push_back(entries_.size() - 1);
        if (entries_.size() > 1 && entries_[entries_.size() - 2].end == End::length) {
            entries_[entries_.size() - 2].end = End::clock;
        }
    }
    summary_ = run.summary;
    if (!NetworkAccess::topology(network).local_stores.empty()) {
        obstacle_ = "it has local storage";
    }
}

RunTape::Entry RunTape::entry_of(const Network& network, const State& state,
                                 std::span<const double> storage) {
    const StateData& data = StateAccess::data(state);
    const Topology& topology = NetworkAccess::topology(network);
    if (statuses_.empty() || statuses_.back().regime != data.regime ||
        statuses_.back().mode != data.mode || statuses_.back().setting != data.setting) {
        statuses_.push_back({data.setting, data.mode, data.regime});
    }
    Entry entry{.time = data.time,
                .heads = data.head,
                .flows = data.flow,
                .tanks = {},
                .statuses = statuses_.size() - 1,
                .has_undetermined = data.has_undetermined};
    for (std::size_t tank = 0; tank < data.tanks.size(); ++tank) {
        const TankState& content = data.tanks[tank];
        const TankInfo& info = topology.tanks[tank];
        const double own = storage.empty() ? 0.0 : storage[tank];
        const double head = own > 0.0 ? info.shape.head(content.volume) : data.head[content.node];
        entry.tanks.push_back({content, data.outflow[content.node], info.shape.area(head), own});
        if (content.full && info.when_full == WhenFull::throttle_inlets) {
            obstacle_ = label(network[NodeId{content.node}]) + " throttles its inlets";
        }
    }
    // Inflows and demands that are cut back follow rules that the equations know nothing of.
    for (NodeId node; data.has_undetermined && node.index < data.head.size(); ++node.index) {
        if (std::isnan(data.head[node.index]) && data.outflow[node.index] != 0.0) {
            obstacle_ = label(network[node]) + " is in a zone whose flows are made to balance";
        }
    }
    return entry;
}

void RunTape::end_last(const Network& network, const State& next, const Event& planned) {
    const Topology& topology = NetworkAccess::topology(network);
    Entry& last = entries_.back();
    last.length = next.time() - last.time;
    for (std::size_t tank = 0; tank < last.tanks.size(); ++tank) {
        TankStep& step = last.tanks[tank];
        const TankShape& shape = topology.tanks[tank].shape;
        const double volume = StateAccess::data(next).tanks[tank].volume;
        const double gain = step.inflow * last.length.count();
        const double miss = std::abs(volume - step.content.volume - gain);
        const double slack = 1e-6 * (std::abs(gain) + std::abs(step.inflow)) + 1e-9 * step.area;
        step.ends_at_limit = (step.inflow > 0.0 && volume >= shape.max_volume() - slack) ||
                             (step.inflow < 0.0 && volume <= shape.min_volume() + slack);
        if (miss > slack && !(step.ends_at_limit && (step.content.full || step.content.empty))) {
            obstacle_ = label(network[NodeId{step.content.node}]) +
                        " takes an implicit step that has no solution";
        }
    }
    if (next.time() < planned.time - time_tolerance) {
        return;  // a pause
    }
    if (planned.node) {
        last.ending_tank = topology.tank_of[planned.node->index];
    } else if (planned.kind == EventKind::control && planned.link) {
        last.ending_tank = triggering_tank(network, next, *planned.link, last.tanks);
    }
    if (last.ending_tank != no_index && last.tanks[last.ending_tank].inflow != 0.0) {
        last.end = End::level;
    } else if (planned.kind == EventKind::hydraulic_step) {
        last.end = End::length;
    }
}

void RunTape::recall(const Entry& entry, StateData& solution) const {
    const LinkStates& links = statuses_[entry.statuses];
    solution.time = entry.time;
    solution.solved = true;
    solution.has_undetermined = entry.has_undetermined;
    solution.head = entry.heads;
    solution.flow = entry.flows;
    solution.setting = links.setting;
    solution.mode = links.mode;
    solution.regime = links.regime;
    solution.tanks.resize(entry.tanks.size());
    std::ranges::transform(entry.tanks, solution.tanks.begin(), &TankStep::content);
}

}  // namespace headrace::detail
