// Times the jobs that people repeat, on one thread, for each network named: 400 steady scenarios of
// five kinds, and 16 whole days. With HEADRACE_EPANET_LIBRARY it gives EPANET's time over ours, and
// else our time for one scenario in µs. EPANET is opened once, and starts each solve from the last.

#include <headrace/ensemble/ensemble.hpp>
#include <headrace/io/inp.hpp>
#include <iomanip>
#include <iostream>
#include <span>

#include "best_time.hpp"
#include "epanet_library.hpp"

namespace {

using namespace headrace;  // NOLINT(google-build-using-namespace)

enum class Change : std::uint8_t { demands, closure, fire, leak };

struct Job {
    const char* name;
    Change change;
    bool is_pressure_driven = false;
    bool is_a_day = false;

    [[nodiscard]] std::size_t count() const { return is_a_day ? 16 : 400; }
};

constexpr std::array jobs{Job{"demands", Change::demands},
                          Job{"demands_pda", Change::demands, true},
                          Job{"closures_pda", Change::closure, true},
                          Job{"fires", Change::fire},
                          Job{"leaks", Change::leak},
                          Job{"days", Change::demands, false, true}};

constexpr double required_pressure = 30.0;  // m
constexpr double fire_flow = 0.03;          // m³/s
constexpr double leak_coefficient = 5e-4;   // m³/s at 1 m
constexpr long day = 86400;                 // s

/// The elements that scenarios pick from, spread over the network.
struct Targets {
    explicit Targets(const Model& model) {
        for (NodeId node; node.index < model.nodes.size(); ++node.index) {
            const auto* junction = std::get_if<Junction>(&model[node].element);
            if (junction != nullptr && !junction->demands.empty()) {
                junctions.push_back(node);
            }
        }
        for (LinkId link; link.index < model.links.size(); ++link.index) {
            const auto* pipe = std::get_if<Pipe>(&model[link].element);
            if (pipe != nullptr && !pipe->check_valve && model[link].mode != LinkMode::closed) {
                pipes.push_back(link);
            }
        }
        if (junctions.empty() || pipes.empty()) {
            throw std::runtime_error("a network needs demands and pipes");
        }
    }

    [[nodiscard]] static std::size_t pick(std::size_t scenario, std::size_t among) {
        return scenario * 104729 % among;
    }

    std::vector<NodeId> junctions;
    std::vector<LinkId> pipes;
};

double own_time(Model model, const Targets& targets, const Job& job) {
    if (job.is_pressure_driven) {
        model.options.demand.pressure_driven = true;
        model.options.demand.limits = {0.0, required_pressure};
    }
    const Network network{std::move(model)};
    const auto describe = [&](Scenario& scenario) {
        const NodeId node =
            targets.junctions[Targets::pick(scenario.index(), targets.junctions.size())];
        const LinkId pipe = targets.pipes[Targets::pick(scenario.index(), targets.pipes.size())];
        switch (job.change) {
            case Change::closure: scenario.apply(Action{pipe, LinkMode::closed}); break;
            case Change::fire: scenario.apply(SetDemand{node, fire_flow}); break;
            case Change::leak: scenario.apply(SetEmitter{node, leak_coefficient}); break;
            case Change::demands:
                std::ranges::generate(scenario.demand_factors(),
                                      [&] { return 0.5 + scenario.random().uniform(); });
        }
    };
    const EnsembleOptions options{.count = job.count(), .threads = 1};
    const auto ignore = [](std::size_t, auto) {};
    return bench::best_time(5, [&] {
        const EnsembleSummary summary =
            job.is_a_day
                ? run_ensemble(
                      network, ExtendedRuns{{.duration = Seconds{day}}}, options, describe,
                      [](ExtendedPeriod& run, Scenario&) { return run.run().steps; }, ignore)
                : run_ensemble(
                      network, SteadyRuns{}, options, describe,
                      [](const State& state, Scenario&) { return state.heads()[0]; }, ignore);
        return summary.failed == 0 ? 0 : throw std::runtime_error(summary.first_failure);
    });
}

/// The same scenarios through EPANET's toolkit, in L/s and m. The numbers are its codes.
class Peer {
public:
    Peer(const bench::EpanetLibrary& epanet, const char* file, const Model& model,
         const Targets& targets, const Job& job)
        : job_(job),
          project_(epanet.open(file)),
          set_node_(epanet.function<void*, int, int, double>("EN_setnodevalue")),
          set_link_(epanet.function<void*, int, int, double>("EN_setlinkvalue")),
          start_(epanet.function<void*, int>("EN_initH")),
          solve_(epanet.function<void*, long*>("EN_runH")),
          next_(epanet.function<void*, long*>("EN_nextH")) {
        void* const project = project_.get();
        epanet.function<void*, int>("EN_setflowunits")(project, 5);
        epanet.function<void*, int, double>("EN_setoption")(project, 25, 2.0);  // pressure units
        epanet.function<void*, int, long>("EN_settimeparam")(project, 0, day);
        if (job.is_pressure_driven) {
            epanet.function<void*, int, double, double, double>("EN_setdemandmodel")(
                project, 1, 0.0, required_pressure, 0.5);
        }
        for (const NodeId node : targets.junctions) {
            auto& [index, base] = junctions_.emplace_back();
            epanet.function<void*, const char*, int*>("EN_getnodeindex")(
                project, model[node].id.c_str(), &index);
            epanet.function<void*, int, int, double*>("EN_getnodevalue")(project, index,
                                                                         base_demand, &base);
        }
        for (const LinkId pipe : targets.pipes) {
            epanet.function<void*, const char*, int*>("EN_getlinkindex")(
                project, model[pipe].id.c_str(), &pipes_.emplace_back());
        }
        epanet.function<void*>("EN_openH")(project);
        solve();
    }

    int run_all() {
        for (std::size_t scenario = 0; scenario < job_.count(); ++scenario) {
            change(scenario, true);
            solve();
            change(scenario, false);
        }
        return 0;
    }

private:
    static constexpr int base_demand = 1;
    static constexpr int emitter = 3;
    static constexpr int initial_status = 4;

    void change(std::size_t scenario, bool is_on) {
        void* const project = project_.get();
        const auto [node, base] = junctions_[Targets::pick(scenario, junctions_.size())];
        if (job_.change == Change::closure) {
            set_link_(project, pipes_[Targets::pick(scenario, pipes_.size())], initial_status,
                      is_on ? 0.0 : 1.0);
        } else if (job_.change == Change::fire) {
            set_node_(project, node, base_demand, is_on ? 1000.0 * fire_flow : base);
        } else if (job_.change == Change::leak) {
            set_node_(project, node, emitter, is_on ? 1000.0 * leak_coefficient : 0.0);
        } else if (is_on) {
            RandomStream random{0, scenario};
            for (const auto& [index, usual] : junctions_) {
                set_node_(project, index, base_demand, usual * (0.5 + random.uniform()));
            }
        }
    }

    void solve() {
        long time = 0;
        long step = 1;
        start_(project_.get(), job_.is_a_day ? 10 : 0);  // 10 forgets the flows
        while (step > 0 && solve_(project_.get(), &time) < 100 && job_.is_a_day) {
            next_(project_.get(), &step);
        }
    }

    Job job_;
    bench::EpanetLibrary::Project project_;
    int (*set_node_)(void*, int, int, double);
    int (*set_link_)(void*, int, int, double);
    int (*start_)(void*, int);
    int (*solve_)(void*, long*);
    int (*next_)(void*, long*);
    std::vector<std::pair<int, double>> junctions_;  // index and base demand
    std::vector<int> pipes_;
};

}  // namespace

int main(int argc, char** argv) try {
    const auto epanet = bench::EpanetLibrary::from_environment();
    std::cout << std::fixed << std::setprecision(1) << "network";
    for (const Job& job : jobs) {
        std::cout << ',' << job.name;
    }
    for (const char* file : std::span{argv, static_cast<std::size_t>(argc)}.subspan(1)) {
        const Model model = read_inp(file).model();
        const Targets targets{model};
        std::cout << '\n' << std::filesystem::path{file}.stem().string();
        for (const Job& job : jobs) {
            const double own = own_time(model, targets, job);
            double figure = 1e6 * own / static_cast<double>(job.count());
            if (epanet) {
                Peer peer{*epanet, file, model, targets, job};
                figure = bench::best_time(2, [&] { return peer.run_all(); }) / own;
            }
            std::cout << ',' << figure << std::flush;
        }
    }
    std::cout << '\n';
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
