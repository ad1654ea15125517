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
