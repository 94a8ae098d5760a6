(* A schedule lists its jobs in order, each with its start. *)
Definition schedule := list (job * R).
Definition jobs_of (s : schedule) := map fst s.
Definition completions (s : schedule) := map (fun p => finish (fst p) (snd p)) s.
Definition makespan s := last (completions s) 0.
Definition total_completion s := fold_right Rplus 0 (completions s).

Fixpoint feasible (now : R) (s : schedule) : Prop :=
  match s with
  | [] => True
  | (j, start) :: rest => now <= start /\ release j <= start /\ feasible (finish j start) rest
  end.

(* A run of a rule: each job is one that it may pick, and starts when the rule says. *)
Fixpoint run (may_pick : job -> list job -> R -> Prop) (begins : job -> R -> R) now s : Prop :=
  match s with
  | [] => True
  | (j, start) :: rest =>
      may_pick j (jobs_of rest) now /\ start = begins j now /\
      run may_pick begins (finish j start) rest
  end.
