// Every block of C++ in the documents stands in an example or in a test, where it is run.

#include "headrace/twin/twin.hpp"
#include "support/helpers.hpp"

namespace headrace::test {
namespace {

std::string without_space(std::string text) {
    std::erase_if(text, [](char letter) { return letter == ' ' || letter == '\n'; });
    return text;
}

TEST(Docs, ShowOnlyCodeThatIsCompiled) {
    std::string compiled = contents_of(HEADRACE_SOURCE "/tests/docs/code_test.cpp") +
                           contents_of(HEADRACE_SOURCE "/tests/scenario/scenario_test.cpp");
    for (const auto& file :
         std::filesystem::recursive_directory_iterator{HEADRACE_SOURCE "/examples"}) {
        compiled += file.path().extension() == ".cpp" ? contents_of(file.path()) : "";
    }
    std::string pages = contents_of(HEADRACE_SOURCE "/README.md");
    for (const auto& file : std::filesystem::directory_iterator{HEADRACE_SOURCE "/docs"}) {
        pages += file.path().extension() == ".md" ? contents_of(file.path()) : "";
    }
    compiled = without_space(compiled);
    const std::string fence = "```cpp\n";
    int blocks = 0;
    for (std::size_t start = pages.find(fence); start != std::string::npos;
         start = pages.find(fence, start)) {
        start += fence.size();
        const std::string block = pages.substr(start, pages.find("```", start) - start);
        EXPECT_NE(compiled.find(without_space(block)), std::string::npos) << block;
        ++blocks;
    }
    EXPECT_GT(blocks, 20);
}

TEST(Docs, BuildAModel) {
    Model model;
    const NodeId lake = model.add_reservoir("lake", {.head = 60.0});
    const NodeId town =
        model.add_junction("town", {.elevation = 12.0, .demands = {{.base = 0.02}}});
    model.add_pipe("main", lake, town, {.length = 900.0, .diameter = 0.2, .roughness = 120.0});
    const Network network{model};
    EXPECT_NEAR(simulate(network).pressure(town, 0s).value_or(0.0),
                48.0 - hazen_loss(20.0, 900.0, 200.0, 120.0), 0.01);
}

class DocsTown : public ::testing::Test {
public:
    Network network = read_inp(HEADRACE_TOWN);
    NodeId node = network.node("Market");
    LinkId pipe = network.link("Rising");
    LinkId pump = network.link("Lift");
    LinkId valve = network.link("Reducer");
    ScratchFolder folder;
};

TEST_F(DocsTown, FindTheAge) {
    const Results results = simulate(network, {.quality = QualityAnalysis::age()});
    const double hours = results.at(48h).quality(network.node("Market"));
    const MassBalance& balance = results.summary().mass[0];
    EXPECT_GT(hours, 0.0);
    EXPECT_LT(hours, 48.0);
    EXPECT_LT(balance.relative_error(), 1e-9);
}

TEST_F(DocsTown, WriteResults) {
    ExtendedPeriod simulation{network};
    CsvWriter csv{network, folder / "tables", {.nodes = {{node}}}};
    HtmlReport report{network, {.nodes = {node}, .links = {pump}}};
    if (simulation.run(csv, report).converged()) {
        csv.finish();
    }
    report.conclude(simulation);
    report.write(folder / "report.html");
    EXPECT_EQ(std::ranges::count(contents_of(folder / "tables/nodes.csv"), '\n'), 50);
    EXPECT_THAT(contents_of(folder / "report.html"), HasSubstr("A small hill town"));
}

TEST_F(DocsTown, Step) {
    ExtendedPeriod simulation{network};
    while (simulation.step()) {
        if (simulation.state().pressure(node) < 40.0) {
            simulation.apply(Action{pump, LinkMode::open});
        }
    }
    EXPECT_GT(simulation.summary().energy.pumps[0].running_time,
              simulate(network).summary().energy.pumps[0].running_time);
}

TEST_F(DocsTown, RunAnEnsemble) {
    double worst = 1e9;
    const EnsembleSummary summary = run_ensemble(
        network, SteadyRuns{}, {.count = 1000, .seed = 1},
        [&](Scenario& scenario) {
            scenario.apply(SetRoughness{pipe, 90.0 + 40.0 * scenario.random().uniform()});
        },
        [&](const State& state, Scenario&) { return state.pressure(node).value_or(0.0); },
        [&](std::size_t /*index*/, double pressure) { worst = std::min(worst, pressure); });
    EXPECT_EQ(summary.succeeded, 1000U);
    network.apply(SetRoughness{pipe, 90.0});
    EXPECT_NEAR(worst, simulate(network).pressure(node, 0s).value_or(0.0), 0.01);
}

TEST_F(DocsTown, RunATransient) {
    Transient surge{network, {.time_step = 10ms, .wave_speed = 1000.0}};
    surge.add(Closure{.link = valve, .start = 1s, .duration = 5s});
    const auto vessel = surge.add(node, AirVessel{.gas_volume = 2.0});
    std::vector<std::optional<Probe>> probes;
    surge.run_until(60s, [&](const Step&) { probes.push_back(surge.probe(pipe, 120.0)); });
    const auto extremes = surge.envelope(node);
    EXPECT_EQ(probes.size(), 6001U);
    EXPECT_LT(surge.device(vessel).gas_volume, 2.0);
    EXPECT_GT(extremes.value_or(Envelope{}).max_time, 1s);
}

TEST_F(DocsTown, Differentiate) {
    SensitivitySolver solver{network};
    State state{network};
    ASSERT_TRUE(solver.solve(state).converged());
    // Every head and flow, by one parameter.
    const StateDerivatives all = solver.forward(BySetting{pump});
    // One output, by every parameter.
    solver.adjoint({.heads = {{node, 1.0}}});
    const std::vector<double> by_roughness = solver.roughness_gradient();
    const double by_speed = solver.gradient(BySetting{pump});
    EXPECT_NEAR(by_speed, all.heads[node.index], 1e-6);
    EXPECT_GT(by_roughness[pipe.index], 0.0);
}

TEST_F(DocsTown, AddLocalTanks) {
    Model model = network.model();
    auto& junction = std::get<Junction>(model[node].element);
    junction.storage = LocalTank{{.volume = 3.0, .coefficient = 1e-4, .orifice_height = 8.0}};
    const Network sized = with_local_tanks(network);  // or one at every demand, by the rule below
    EXPECT_EQ(State{Network{model}}.local_volume(node), 1.5);
    EXPECT_NEAR(State{sized}.local_volume(node), 0.5 * 0.0065 * 1.6 * 7200.0, 1e-9);
}

TEST_F(DocsTown, Control) {
    const PowerLawValve needle{.diameter = 0.15};
    Model model = network.model();
    model[valve].element = CustomLink{.law = needle, .setting = 0.3};
    node = network.node("Bridge");
    std::get<Junction>(model[node].element).elevation = 135.0;  // a few metres are left to lose
    network = Network{model};
    ExtendedPeriod engine{network};

    engine.add(Lc2{{.actuator = {.link = valve, .speed = 1.0 / 300},
                    .valve = needle,
                    .pressure = {.place = node, .averaged = true},
                    .set_point = 25.0,
                    .period = 180s}});
    engine.add(DemandFeed{PulseDemand{network, {.seed = 7}}, 1s});

    engine.run_until(30min);
    double mean = 0.0;
    engine.run_until(
        2h, [&](const Step& step) { mean += step.state.pressure(node).value_or(0.0) / 5400.0; });
    EXPECT_NEAR(mean, 25.0, 1.0);
}

TEST(Docs, DifferentiateThroughTime) {
    const Network network = read_inp(HEADRACE_SOURCE "/examples/town.inp");
    const NodeId node = network.node("School");
    const LinkId pipe = network.link("Rising");

    RunSensitivity run{network, {6h, 12h}};
    // Every head and flow at both times, by one parameter.
    const std::vector<StateDerivatives> all = run.forward(ByRoughness{pipe});
    // The head at 12 h, by any number of parameters, in one pass back through the run.
    const std::vector<Output> outputs{{}, {.heads = {{node, 1.0}}}};
    const std::vector<RunParameter> parameters{ByRoughness{pipe}, ByBaseDemand{node}};
    const std::vector<double> gradient = run.gradient(outputs, parameters);
    EXPECT_NEAR(gradient[0] / all[1].heads[node.index], 1.0, 1e-6);
}

TEST(Docs, DecideWithATwin) {
    const PrsTurbine prs{{PowerSum{20.0, -1.5, 1000.0, -1.8}, PowerSum{0.85, 0.0, -0.03, -3.0}}};
    Model model;
    const NodeId inlet = model.add_reservoir("inlet", {.head = 65.0, .depth = 65.0});
    const NodeId outlet = model.add_junction("outlet", {.demands = {{0.2}}});
    const LinkId bypass =
        model.add_link("bypass", inlet, outlet, {NeedleValve{1.0, 1.5, -0.4}, 0.3});
    const LinkId turbine = model.add_link("turbine", inlet, outlet, {prs, 0.7});
    const Network network{model};
    const std::vector<Measurement> measurements{{Measured::pressure, inlet, 60.0}};

    Twin twin{network,
              {.actuators = {{.link = bypass, .safe = 0.3}, {.link = turbine, .min = 0.3}},
               .targets = {{.gauge = outlet, .min = 25.0, .tolerance = 0.5}},
               .objective = power_of(network, turbine, prs)}};
    const TwinDecision decision = twin.decide(measurements);  // its settings go to the plant
    EXPECT_EQ(decision.outcome, TwinOutcome::moved);
    EXPECT_LT(decision.objective, 9810.0 * 0.2 * 35.0);
    EXPECT_GT(decision.objective, 0.5 * 9810.0 * 0.2 * 35.0);
}

}  // namespace
}  // namespace headrace::test
