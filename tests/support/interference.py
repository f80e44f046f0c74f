"""Lets another client act at a chosen moment of a command."""

from reldc_neo4j import Database, Progress


class Meanwhile(Progress):
    def __init__(self, title, act):
        self._title, self._acts = title, [act]

    def step(self, title, total=None):
        if title.startswith(self._title) and self._acts:
            self._acts.pop()()
        return super().step(title, total)


class BeforeWrite(Database):
    """Acts once, before the first writing statement that holds `text`."""

    def __init__(self, database, text, act):
        super().__init__(database.driver, database.name)
        self._text, self._acts = text, [act]

    def atomically(self, work, before_commit=None):
        def watched(transaction):
            run = transaction.run

            def act_and_run(statement, /, **parameters):
                if self._text in statement.text and self._acts:
                    self._acts.pop()()
                return run(statement, **parameters)

            transaction.run = act_and_run
            return work(transaction)

        return super().atomically(watched, before_commit)


class InTheCommit(Database):
    """Acts once, after the last check of a transaction that deletes and before its commit."""

    def __init__(self, database, act):
        super().__init__(database.driver, database.name)
        self._acts = [act]

    def atomically(self, work, before_commit=None):
        def check_and_act(transaction):
            before_commit(transaction)
            if self._acts:
                self._acts.pop()()

        return super().atomically(work, before_commit and check_and_act)
