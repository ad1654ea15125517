// Times a day of water quality on each network named: age, a tracer and chlorine, with a quality
// step of 5 minutes and a tolerance of 0.01. Our time is that of a run with quality less one
// without. With HEADRACE_EPANET_LIBRARY it also gives EPANET's time in its quality calls, and each
// program's error against itself at a fine step.
// Usage: headrace_quality_benchmarks SCRATCH.inp NET.inp...

#include <headrace/io/inp.hpp>
#include <headrace/simulate/extended_period.hpp>
#include <iomanip>
#include <iostream>
#include <numeric>

#include "best_time.hpp"
#include "epanet_library.hpp"

namespace {

using namespace headrace;  // NOLINT(google-build-using-namespace)

constexpr long day = 86400;  // s
constexpr long hour = 3600;
constexpr int rounds = 7;

/// The reservoirs, then the tanks, and then junctions from all over the network.
std::vector<NodeId> origins_in(const Model& model, std::size_t count) {
    std::vector<NodeId> origins;
    for (const std::size_t type : {1U, 2U}) {
        for (NodeId node; node.index < model.nodes.size(); ++node.index) {
            if (model[node].element.index() == type) {
                origins.push_back(node);
            }
        }
    }
    while (origins.size() < count) {
        origins.push_back(
            {static_cast<std::uint32_t>(origins.size() * 104729 % model.nodes.size())});
    }
    origins.resize(count);
    return origins;
}

/// The source that gives most in the day.
NodeId main_source(const Network& network) {
    std::vector<double> given(network.node_count());
    ExtendedPeriod{network}.run([&](const Step& step) {
        std::ranges::transform(given, step.state.demands(), given.begin(), std::minus{});
    });
    return {static_cast<std::uint32_t>(std::ranges::max_element(given) - given.begin())};
}

Model with_quality(Model model, QualityKind kind) {
    model.options.time.duration = Seconds{day};
    model.options.time.report_start = {};
    model.options.time.report_step = Seconds{hour};
    model.options.solver.accuracy = 1e-5;
    model.options.solver.max_iterations = 500;
    model.options.continue_unconverged = true;
    const NodeId source = main_source(Network{model});
    model.options.quality = {
        .kind = kind,
        .trace_node = source,
        .step = Seconds{300.0},
        .kinetics = {.bulk_coefficient = -0.5 / day, .wall_coefficient = -0.3 / day}};
    for (Node& node : model.nodes) {
        const bool is_dosed =
            kind == QualityKind::chemical && !std::holds_alternative<Junction>(node.element);
        node.initial_quality = is_dosed ? 1.0 : 0.0;
        node.source.reset();
    }
    return model;
}

/// In s, by runs in turn.
double own_time(const Network& network, const QualityAnalysis& analysis) {
    double with = HUGE_VAL;
    double without = HUGE_VAL;
    for (int round = 0; round < rounds; ++round) {
        with = std::min(with, bench::best_time(1, [&] {
                            return ExtendedPeriod{network, {.quality = analysis}}.run().steps;
                        }));
        without = std::min(
            without, bench::best_time(1, [&] { return ExtendedPeriod{network}.run().steps; }));
    }
    return with - without;
}

/// At all nodes, each hour.
std::vector<double> own_values(const Network& network) {
    std::vector<double> values;
    ExtendedPeriod{network, {.quality = QualityAnalysis::as_in_model()}}.run([&](const Step& step) {
        for (NodeId node; step.is_report_time && node.index < network.node_count(); ++node.index) {
            values.push_back(step.state.quality(node));
        }
    });
    return values;
}

struct PeerRun {
    double time = 0.0;  // s
    std::vector<double> values;
};

/// With the hydraulics alongside, so that no file is read.
PeerRun run_peer(const bench::EpanetLibrary& epanet, const Network& network,
                 const std::filesystem::path& scratch) {
    constexpr int quality_code = 12;
    write_inp(network, scratch);
    const auto opened = epanet.open(scratch);
    std::filesystem::remove(scratch);
    void* const project = opened.get();
    std::vector<int> nodes(network.node_count());
    for (NodeId node; node.index < nodes.size(); ++node.index) {
        epanet.function<void*, const char*, int*>("EN_getnodeindex")(
            project, network[node].id.c_str(), &nodes[node.index]);
    }
    PeerRun run;
    const auto call = [&]<class... Arguments>(const char* name, Arguments... arguments) {
        const auto function = epanet.function<void*, Arguments...>(name);
        const double time = bench::best_time(1, [&] { return function(project, arguments...); });
        run.time += std::string_view{name}.ends_with('Q') ? time : 0.0;
    };
    call("EN_openH");
    call("EN_initH", 0);
    call("EN_openQ");
    call("EN_initQ", 0);
    const auto value_at = epanet.function<void*, int, int, double*>("EN_getnodevalue");
    for (long step = 1, time = 0; step > 0;) {
        call("EN_runH", &time);
        call("EN_runQ", &time);
        for (std::size_t at = 0; time % hour == 0 && at < nodes.size(); ++at) {
            value_at(project, nodes[at], quality_code, &run.values.emplace_back());
        }
        long unused = 0;
        call("EN_nextH", &step);
        call("EN_nextQ", &unused);
    }
    return run;
}

/// The mean difference, in per cent of the reference's range.
double error_of(const std::vector<double>& values, const std::vector<double>& reference) {
    if (values.size() != reference.size()) {
        throw std::runtime_error("a run has stopped early");
    }
    const auto [lowest, highest] = std::ranges::minmax(reference);
    const double sum =
        std::transform_reduce(values.begin(), values.end(), reference.begin(), 0.0, std::plus{},
                              [](double one, double other) { return std::abs(one - other); });
    return 100.0 * sum / static_cast<double>(values.size()) / (highest - lowest);
}

void compare(const bench::EpanetLibrary& epanet, const Network& network, double own,
             const std::filesystem::path& scratch) {
    PeerRun usual = run_peer(epanet, network, scratch);
    for (int round = 1; round < 3; ++round) {
        usual.time = std::min(usual.time, run_peer(epanet, network, scratch).time);
    }
    Model fine = network.model();
    fine.options.quality.step = Seconds{30.0};
    fine.options.quality.tolerance = 0.002;
    const Network finer{std::move(fine)};
    std::cout << ',' << 1e3 * usual.time << ',' << usual.time / own << ','
              << error_of(usual.values, run_peer(epanet, finer, scratch).values) << ','
              << error_of(own_values(network), own_values(finer));
}

}  // namespace

int main(int argc, char** argv) try {
    const std::span arguments{argv, static_cast<std::size_t>(argc)};
    if (argc < 3 || std::filesystem::exists(arguments[1])) {
        std::cerr << "Name a scratch file that does not exist yet, and then the networks.\n";
        return 2;
    }
    const auto epanet = bench::EpanetLibrary::from_environment();
    std::cout << std::setprecision(3) << "network,analysis,ms,16_tracers_over_1"
              << (epanet ? ",epanet_ms,ratio,epanet_error_%,error_%\n" : "\n");
    for (const char* file : arguments.subspan(2)) {
        for (const auto& [kind, name] : {std::pair{QualityKind::age, "age"},
                                         {QualityKind::trace, "trace"},
                                         {QualityKind::chemical, "chlorine"}}) {
            const Network network{with_quality(read_inp(file).model(), kind)};
            const double own = own_time(network, QualityAnalysis::as_in_model());
            std::cout << std::filesystem::path{file}.stem().string() << ',' << name << ','
                      << 1e3 * own << ',';
            if (kind == QualityKind::trace) {
                std::cout << own_time(network,
                                      QualityAnalysis::trace(origins_in(network.model(), 16))) /
                                 own;
            }
            if (epanet) {
                compare(*epanet, network, own, arguments[1]);
            }
            std::cout << '\n' << std::flush;
        }
    }
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
