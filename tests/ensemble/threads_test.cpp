#include <thread>

#include "support/helpers.hpp"

namespace headrace::test {
namespace {

TEST(Threads, ShareANetwork) {
    const Network network = read_inp(HEADRACE_TOWN);
    std::vector<Results> results(4);
    {
        std::vector<std::jthread> threads;
        threads.reserve(results.size());
        for (Results& result : results) {
            threads.emplace_back([&] { result = simulate(network); });
        }
    }
    for (const Results& result : results) {
        EXPECT_THAT(result.at(48h).flows(),
                    ::testing::ElementsAreArray(simulate(network).at(48h).flows()));
    }
}

TEST(Threads, ChangeNoFireFlow) {
    const Network network{generate_network({.junctions = 60})};
    const auto flows_on = [&](unsigned threads) {
        std::vector<double> flows;
        for (const FireFlow& fire : fire_flows(network, {.survey = {.threads = threads}})) {
            flows.push_back(fire.available.value_or(NAN));
        }
        return flows;
    };
    EXPECT_EQ(flows_on(3), flows_on(1));
}

TEST(Threads, WriteEveryRowBehindTheRun) {
    const Network network{generate_network({.junctions = 2500})};
    const ScratchFolder folder;
    CsvWriter writer{network, folder / "tables"};
    std::size_t reports = 0;
    ExtendedPeriod{network}.run(writer,
                                [&](const Step& step) { reports += step.is_report_time ? 1 : 0; });
    writer.finish();
    const std::string rows = contents_of(folder / "tables" / "links.csv");
    EXPECT_EQ(std::ranges::count(rows, '\n'), 1 + reports * network.link_count());
}

TEST(Threads, ChangeNoBitOfATransientAndSurviveACopy) {
    const Network network{generate_network({.junctions = 900})};
    const auto heads_on = [&](unsigned threads) {
        Transient first{
            network, {.time_step = 1ms, .friction = FrictionPolicy::unsteady, .threads = threads}};
        first.add(Closure{*network.links_at({900}).begin()});
        first.run_until(20ms);
        EXPECT_GT(first.summary().grid_points, 75'000U);
        Transient second = first;
        second.run_until(70ms);
        return std::vector<double>(second.state().heads().begin(), second.state().heads().end());
    };
    EXPECT_EQ(heads_on(3), heads_on(1));
}

}  // namespace
}  // namespace headrace::test
