// C++'s library. Each entry has the one bug that its name gives. Those that start with `fine_` have none.
#include <atomic>
#include <cassert>
#include <condition_variable>
#include <future>
#include <iostream>
#include <map>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <thread>
#include <vector>

struct Shape {
  virtual int corners() const = 0;
  virtual ~Shape() = default;
};
struct Square : Shape {
  int corners() const override { return 4; }
};

void fine_shared_pointer() {
  std::shared_ptr<Shape> shape = std::make_shared<Square>();
  std::thread other([shape] { assert(shape->corners() == 4); });
  shape.reset();
  other.join();
}

void fine_queue_under_a_mutex() {
  std::mutex mutex;
  std::condition_variable filled;
  std::vector<int> queue;
  std::thread producer([&] {
    { std::lock_guard guard(mutex); queue.push_back(3); queue.push_back(4); }
    filled.notify_one();
  });
  std::unique_lock guard(mutex);
  filled.wait(guard, [&] { return !queue.empty(); });
  std::cout << "sum " << queue[0] + queue[1] << std::endl;
  guard.unlock();
  producer.join();
}

void fine_once_and_statics() {
  std::once_flag once;
  std::atomic<bool> taken{false};
  std::shared_mutex lock;
  int total = 0;
  auto work = [&] {
    static auto made = std::make_unique<int>(5);
    std::call_once(once, [&] { total = *made; });
    for (bool free = false; !taken.compare_exchange_weak(free, true, std::memory_order_acquire);) free = false;
    total++;
    taken.store(false, std::memory_order_release);
    std::shared_lock guard(lock);
  };
  std::thread other(work);
  work();
  other.join();
  assert(total == 7);
}

void data_race_on_a_vector() {
  std::vector<int> numbers{1};
  std::thread other([&] { numbers.push_back(2); });
  assert(numbers[0] == 1);
  other.join();
}

void fine_map() {
  std::map<int, int> squares;
  for (int key : {4, 2, 6, 1, 3, 5, 7}) squares[key] = key * key;
  for (int key : {4, 1, 7, 5}) squares.erase(key);
  int digits = 0;
  for (auto [key, square] : squares) digits = 10 * digits + key;
  for (auto entry = squares.rbegin(); entry != squares.rend(); ++entry) digits = 10 * digits + entry->first;
  assert(digits == 236632 && squares.at(3) == 9);
  for (int key : {3, 6, 2}) squares.erase(key);
  assert(squares.begin() == squares.end());
}

void bad_free_of_an_array() {
  int *volatile numbers = new int[2];
  delete numbers;
}

void hang_without_a_notification() {
  std::atomic<int> flag{0};
  std::thread waiter([&] { flag.wait(0); });
  flag = 1;
  waiter.join();
}

void fine_promise() {
  std::promise<int> promise;
  std::future<int> future = promise.get_future();
  int before = 0;
  std::thread other([&] { before = 1; promise.set_value(2); });
  assert(future.get() == 2 && before == 1);
  other.join();
}

void data_race_before_a_result_is_there() {
  int total = 0;
  auto result = std::async(std::launch::async, [&] { return ++total; });
  total++;
  result.get();
}

void assertion_by_a_future_that_is_late() {
  auto result = std::async(std::launch::async, [] { return 1; });
  assert(result.wait_for(std::chrono::seconds(1)) == std::future_status::ready);
}
