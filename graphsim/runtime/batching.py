"""This module lets threads that ask at the same time share one call."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

Question = TypeVar("Question")
Answer = TypeVar("Answer")


class Batcher(Generic[Question, Answer]):
    """One thread at a time answers all the questions that wait. A lone question never waits."""

    def __init__(self, answer_all: Callable[[list[Question]], list[Answer]]) -> None:
        self._answer_all = answer_all
        self._waiting: list[tuple[Question, Future[Answer]]] = []
        self._changed, self._is_busy = threading.Condition(), False

    def __call__(self, question: Question) -> Answer:
        own: Future[Answer] = Future()
        with self._changed:
            self._waiting.append((question, own))
            self._changed.wait_for(lambda: own.done() or not self._is_busy)
            if own.done():
                return own.result()
            batch, self._waiting, self._is_busy = self._waiting, [], True
        try:
            answers = self._answer_all([asked for asked, _ in batch])
            for (_, future), answer in zip(batch, answers, strict=True):
                future.set_result(answer)
        except BaseException as error:
            for _, future in batch:
                if not future.done():
                    future.set_exception(error)
        finally:
            with self._changed:
                self._is_busy = False
                self._changed.notify_all()
        return own.result()
