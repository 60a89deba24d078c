"""Linear programs that have an optimum. Approximate solvers only suggest where exact pivots start.

linear_program   a linear program, and which of its rows are only bounds
pivoting         exact pivots from any start
highs            HiGHS's answer, refined far past doubles
barrier          an interior point method with many digits, for data that doubles cannot resolve
scaling          exact scaling, so that doubles can hold the data
solving          which of them a program needs
"""
