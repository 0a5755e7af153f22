"""Two methods on one problem, which take turns and tell each other what they find.

Turns are measured in work, not in time, and news always arrives one turn late. So each method takes the same
path whether its rival has a processor of its own or not, and a finished search gives the same solutions on
any machine. `table.py` chooses the two.
"""
