def check(x):
    raise NotImplementedError


def validate_study(x):
    raise NotImplementedError
