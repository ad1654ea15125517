#pragma once

#include <memory>

namespace headrace::detail {

/// Threads that share out many short jobs. They start at the first job, and a copy gets its own.
/// Where cores are busy, or slow to pass data to each other, the caller is quicker alone; so a crew
/// times both ways now and then, and keeps to the better.
class Crew {
public:
    /// The caller's thread is one of them.
    explicit Crew(unsigned size = 1);
    Crew(const Crew& other) : Crew(other.size_) {}
    Crew(Crew&& other) noexcept;
    Crew& operator=(const Crew& other) = delete;
    Crew& operator=(Crew&& other) noexcept;
    ~Crew();

    [[nodiscard]] unsigned size() const { return size_; }

    /// Calls `job(member)` for every member, perhaps at once, and waits. The job must not throw.
    template <class Job>
    void run(const Job& job) {
        if (size_ == 1) {
            job(0U);
        } else {
            run_on_all(&job, [](const void* erased, unsigned member) {
                (*static_cast<const Job*>(erased))(member);
            });
        }
    }

private:
    class Helpers;
    using Call = void (*)(const void* job, unsigned member);

    void run_on_all(const void* job, Call call);

    unsigned size_;
    std::unique_ptr<Helpers> helpers_;
};

}  // namespace headrace::detail
