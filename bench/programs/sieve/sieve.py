def count_primes(limit: int) -> int:
    is_prime = [True] * (limit + 1)
    count = 0
    for n in range(2, limit + 1):
        if is_prime[n]:
            count += 1
            for multiple in range(n * n, limit + 1, n):
                is_prime[multiple] = False
    return count


print(sum(count_primes(1_000_000) for _ in range(20)))
