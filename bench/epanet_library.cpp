#include "epanet_library.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

namespace headrace::bench {
namespace {

void* loaded(const char* path) {
    void* handle = dlopen(path, RTLD_NOW);
    if (handle == nullptr) {
        throw std::runtime_error(dlerror());  // NOLINT(concurrency-mt-unsafe)
    }
    return handle;
}

void check(int code) {
    constexpr int last_warning = 100;
    if (code > last_warning) {
        throw std::runtime_error("EPANET error " + std::to_string(code));
    }
}

}  // namespace

EpanetLibrary::EpanetLibrary(const char* path) : handle_(loaded(path), dlclose) {}

std::optional<EpanetLibrary> EpanetLibrary::from_environment() {
    const char* path = std::getenv("HEADRACE_EPANET_LIBRARY");  // NOLINT(concurrency-mt-unsafe)
    return path != nullptr ? std::optional{EpanetLibrary{path}} : std::nullopt;
}

void* EpanetLibrary::address_of(const char* name) const {
    void* address = dlsym(handle_.get(), name);
    if (address == nullptr) {
        throw std::runtime_error(std::string{"the library has no function "} + name);
    }
    return address;
}

EpanetLibrary::Project EpanetLibrary::open(const std::filesystem::path& network) const {
    void* created = nullptr;
    check(function<void**>("EN_createproject")(&created));
    Project project{created, function<void*>("EN_deleteproject")};
    check(function<void*, const char*, const char*, const char*>("EN_open")(
        created, network.c_str(), "/dev/null", ""));
    check(function<void*, int>("EN_setstatusreport")(created, 0));
    return project;
}

EpanetLibrary::Work EpanetLibrary::simulate(const Project& project) const {
    const auto run = function<void*, long*>("EN_runH");
    const auto next = function<void*, long*>("EN_nextH");
    const auto statistic = function<void*, int, double*>("EN_getstatistic");
    constexpr int iterations_code = 0;
    check(function<void*>("EN_openH")(project.get()));
    check(function<void*, int>("EN_initH")(project.get(), 0));
    constexpr int error_code = 1;
    constexpr int accuracy_code = 1;
    double accuracy = 0.0;
    check(function<void*, int, double*>("EN_getoption")(project.get(), accuracy_code, &accuracy));
    Work work;
    for (long step = 1; step > 0;) {
        long time = 0;
        double iterations = 0.0;
        check(run(project.get(), &time));
        check(statistic(project.get(), iterations_code, &iterations));
        double error = 0.0;
        check(statistic(project.get(), error_code, &error));
        check(next(project.get(), &step));
        work = {work.steps + 1.0, work.iterations + iterations,
                work.unbalanced || error > accuracy};
    }
    return work;
}

EpanetLibrary::Work EpanetLibrary::solve_scenarios(
    const Project& project, std::size_t count,
    const std::function<void(std::size_t, std::span<double>)>& describe,
    std::vector<double>* flows) const {
    struct BaseDemand {
        int node = 0;  // these two count from 1
        int position = 0;
        double value = 0.0;
    };
    constexpr int nodes_code = 0;
    int nodes = 0;
    check(function<void*, int, int*>("EN_getcount")(project.get(), nodes_code, &nodes));
    constexpr int links_code = 2;
    constexpr int flow_code = 8;
    int links = 0;
    check(function<void*, int, int*>("EN_getcount")(project.get(), links_code, &links));
    const auto get_link = function<void*, int, int, double*>("EN_getlinkvalue");
    const auto count_demands = function<void*, int, int*>("EN_getnumdemands");
    const auto get = function<void*, int, int, double*>("EN_getbasedemand");
    std::vector<BaseDemand> demands;
    for (int node = 1; node <= nodes; ++node) {
        int positions = 0;
        check(count_demands(project.get(), node, &positions));
        for (BaseDemand demand{node, 1}; demand.position <= positions; ++demand.position) {
            check(get(project.get(), node, demand.position, &demand.value));
            if (demand.value != 0.0) {
                demands.push_back(demand);
            }
        }
    }
    const auto set = function<void*, int, int, double>("EN_setbasedemand");
    const auto run = function<void*, long*>("EN_runH");
    check(function<void*>("EN_openH")(project.get()));
    check(function<void*, int>("EN_initH")(project.get(), 0));
    std::vector<double> factors(static_cast<std::size_t>(nodes));
    for (std::size_t index = 0; index < count; ++index) {
        describe(index, factors);
        for (const auto& [node, position, value] : demands) {
            check(set(project.get(), node, position,
                      value * factors[static_cast<std::size_t>(node - 1)]));
        }
        long time = 0;
        check(run(project.get(), &time));
        for (int link = 1; flows != nullptr && link <= links; ++link) {
            check(get_link(project.get(), link, flow_code, &flows->emplace_back()));
        }
    }
    return {.steps = static_cast<double>(count)};
}

void EpanetLibrary::set_accuracy(const Project& project, double accuracy) const {
    constexpr int accuracy_code = 1;
    check(function<void*, int, double>("EN_setoption")(project.get(), accuracy_code, accuracy));
}

}  // namespace headrace::bench
