#include <cstring>
#include <numbers>

#include "../../src/io/ten_digits.hpp"
#include "headrace/io/epanet_output.hpp"
#include "support/command.hpp"
#include "support/random_network.hpp"

namespace headrace::test {
namespace {

TEST(TenDigits, AreThoseOfTheStandardLibrary) {
    std::vector<double> values{1.0,        0.1,         1e-4,         9.9999999995e-5,
                               1e9,        1e10,        9999999999.5, 0.12345678905,
                               1234567890, 99.99999999, 5e-324,       1.7e308,
                               HUGE_VAL,   1e-34,       1e-35,        999.99999996};
    Random random{1};
    for (int trial = 0; trial < 20'000; ++trial) {
        const double scale = std::pow(10.0, static_cast<int>(random.below(54)) - 40);
        values.push_back(random.between(1.0, 10.0) * scale);
        values.push_back(random.below(1000) * scale + scale);
        values.push_back((std::floor(random.between(1e9, 1e10)) + 0.5) * 1e-9 * scale);  // a tie
    }
    for (const double size : values) {
        for (const double value : {size, -size}) {
            std::array<char, detail::ten_digits_room> own{};
            std::array<char, 32> standard{};
            ASSERT_EQ(
                std::string(own.data(), detail::put_ten_digits(own.data(), value)),
                std::string(standard.data(), std::to_chars(standard.begin(), standard.end(), value,
                                                           std::chars_format::general, 10)
                                                 .ptr));
        }
    }
}

TEST(LargeTables, KeepEveryRowInOrderAlsoIfTheyAreNotFinished) {
    const ScratchFolder folder;
    const Network network = network_of(
        "[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 1.2345678|[PIPES]|P R J 100 100 100|"
        "[TIMES]|DURATION 30000 SEC|REPORT TIMESTEP 1 SEC");
    {
        CsvWriter writer{network, folder / "out"};
        ExtendedPeriod{network}.run(writer);
    }
    std::istringstream table{contents_of(folder / "out/nodes.csv.partial")};
    ASSERT_GT(table.str().size(), 2U << 20U);
    std::string line;
    std::getline(table, line);
    int row = 0;
    for (; std::getline(table, line); ++row) {
        ASSERT_EQ(std::stoi(line), row / 2);
        ASSERT_EQ(std::ranges::count(line, ','), 8);
    }
    EXPECT_EQ(row, 60'002);
}

/// Reads by the offsets of the EPANET manual.
struct OutFile {
    explicit OutFile(const std::filesystem::path& path)
        : bytes(contents_of(path)),
          nodes(count(8)),
          links(count(16)),
          energy(884 + 36 * nodes + 52 * links + 8 * count(12)),
          periods(energy + 28 * count(20) + 4) {}

    template <class Word>
    [[nodiscard]] Word at(std::size_t place) const {
        Word word{};
        std::memcpy(&word, bytes.substr(place, 4).append(4, ' ').data(), 4);
        return word;
    }
    [[nodiscard]] std::size_t count(std::size_t place) const { return at<std::uint32_t>(place); }
    [[nodiscard]] std::size_t period_size() const { return 16 * nodes + 32 * links; }
    [[nodiscard]] float node(std::size_t period, std::size_t quantity, std::size_t index) const {
        return at<float>(periods + period * period_size() + 4 * (quantity * nodes + index));
    }
    [[nodiscard]] float link(std::size_t period, std::size_t quantity, std::size_t index) const {
        return node(period, 4, quantity * links + index);
    }

    std::string bytes;
    std::size_t nodes, links, energy, periods;
};

constexpr const char* pumped_line =
    "[RESERVOIRS]|R 10|[JUNCTIONS]|A 5 0|B 2 0|C 1 20|Dry 7 0|[PIPES]|P A B 1000 200 100|"
    "Shut C Dry 10 100 100 0 CLOSED|[PUMPS]|Lift R A HEAD c|[CURVES]|c 20 60|"
    "[VALVES]|V B C 100 PRV 30|[ENERGY]|GLOBAL EFFIC 50|GLOBAL PRICE 2|[TIMES]|DURATION 2";

using BinaryOutput = Command;

TEST_F(BinaryOutput, HoldsTheRunInTheFilesUnits) {
    ASSERT_EQ(simulate(pumped_line, "--format out"), 0) << err;
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator{folder / "a/b"}, {}), 1);
    const OutFile file{folder / "a/b/results.out"};
    ASSERT_EQ(file.bytes.size(), file.periods + 3 * file.period_size() + 28);
    EXPECT_EQ(file.count(0), 516114521U);
    EXPECT_EQ(file.count(file.bytes.size() - 4), 516114521U);
    EXPECT_EQ(file.count(file.bytes.size() - 12), 3U);
    EXPECT_EQ(file.count(36), 5U);  // L/s
    EXPECT_EQ(file.count(56), 7200U);
    EXPECT_STREQ(&file.bytes[884 + 4 * 32], "R");  // after the junctions

    const double loss = hazen_loss(20.0, 1000.0, 200.0, 100.0);
    const double velocity = 0.02 / area_of(0.2);
    EXPECT_NEAR(file.node(2, 0, 4), -20.0, 1e-4);
    EXPECT_NEAR(file.node(2, 1, 1), 70.0 - loss, 1e-3);
    EXPECT_NEAR(file.node(2, 2, 2), 30.0, 1e-4);
    EXPECT_EQ(file.node(2, 1, 3), 7.0F);  // cut off
    EXPECT_NEAR(file.link(1, 0, 0), 20.0, 1e-4);
    EXPECT_NEAR(file.link(1, 1, 0), velocity, 1e-5);
    EXPECT_NEAR(file.link(1, 2, 0), loss, 1e-3);  // per 1000 m
    EXPECT_NEAR(file.link(1, 7, 0), loss * 2e-4 * 2.0 * epanet_gravity / (velocity * velocity),
                1e-4);
    EXPECT_NEAR(file.link(1, 2, 2), -60.0, 1e-3);
    for (const auto& [link, status, setting] : std::vector<std::tuple<std::size_t, float, float>>{
             {0, 3.0F, 100.0F}, {1, 2.0F, 100.0F}, {2, 3.0F, 1.0F}, {3, 4.0F, 30.0F}}) {
        EXPECT_EQ(file.link(0, 4, link), status);
        EXPECT_EQ(file.link(0, 5, link), setting);
    }
    const double kilowatts = 9.802 * 0.02 * 60.0 / 0.5;
    EXPECT_EQ(file.count(file.energy), 3U);
    const std::array energy{100.0, 50.0, kilowatts / 72.0, kilowatts, kilowatts, 48.0 * kilowatts};
    for (std::size_t field = 0; field < energy.size(); ++field) {
        EXPECT_NEAR(file.at<float>(file.energy + 4 + 4 * field) / energy.at(field), 1.0, 2e-3);
    }
    ASSERT_EQ(simulate(pumped_line, "--format out --duration 0"), 0) << err;
    EXPECT_NEAR(OutFile{folder / "a/b/results.out"}.at<float>(file.energy + 24), energy[5], 2.0);
}

TEST_F(BinaryOutput, GivesAmericanUnitsToAnAmericanFile) {
    const Network network = parse_inp(lines_of(
        "[RESERVOIRS]|R 100|[JUNCTIONS]|J 0 448.831|[PIPES]|P R J 1 12 100|[OPTIONS]|UNITS GPM"));
    EpanetOutputWriter writer{network, folder / "us.out"};
    writer.finish(ExtendedPeriod{network}.run(writer));
    const OutFile file{folder / "us.out"};
    EXPECT_NEAR(file.node(0, 1, 0), 100.0, 0.01);
    EXPECT_NEAR(file.node(0, 2, 0), 43.33, 0.01);
    EXPECT_NEAR(file.link(0, 1, 0), 4.0 / std::numbers::pi, 1e-4);
}

TEST_F(BinaryOutput, RefusesWhatItCannotHold) {
    EXPECT_EQ(simulate(pumped_line, "--format out --report-step 0.5"), 1);
    EXPECT_THAT(err, HasSubstr("report step of 0.5 s"));
    EXPECT_EQ(simulate(pumped_line, "--format out --nodes A"), 1);
    const std::string id(32, 'x');
    EXPECT_EQ(simulate("[RESERVOIRS]|R 9|[JUNCTIONS]|J 0 1|[PIPES]|" + id + " R J 10 100 100",
                       "--format out"),
              1);
    EXPECT_THAT(err, HasSubstr("more than 31 bytes"));
    EXPECT_FALSE(std::filesystem::exists(folder / "a/b/results.out"));

    const Network network = network_of(pumped_line);
    EpanetOutputWriter writer{network, folder / "other.out"};
    EXPECT_THROW(ExtendedPeriod(network, {.report_step = 10min}).run(writer), OutputError);
}

}  // namespace
}  // namespace headrace::test
