def blend(first, second, weight):
    return weight * first + (1 - weight) * second
