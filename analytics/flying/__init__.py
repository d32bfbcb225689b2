"""The flying plan as a study: can a unit fly its programme, and what follows if it does?"""
