class Refused(Exception):
    """A request that is turned down, in words for the person who made it.

    Commands exit with 2 on it, the API answers 400, and a job shows it as its error.
    """

    code = "refused"
