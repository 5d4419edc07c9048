openapi: 3.1.0
info:
  title: mabrrt
  version: 0.2.0
  summary: A kinodynamic motion-planning server
  description: |
    Post a robot, a world and a goal, watch the cost fall, and take a trajectory that is valid.

    A body is JSON or YAML, in UTF-8 or UTF-16. The daemon tells which from the bytes, and ignores
    `Content-Type`. It may be compressed, with `Content-Encoding: gzip`.
    A field that is null counts as absent. An unknown field or option is an error.
    Replies gain fields in later versions.
servers:
  - url: http://127.0.0.1:8080
security: [{}, {token: []}]

tags:
  - {name: jobs, description: Planning}
  - {name: problems, description: Stored problems and checks}
  - {name: learning, description: What a stored problem learns from its jobs and executions}
  - {name: about, description: 'Catalogue, examples and probes'}

paths:
  /v1/jobs:
    post:
      operationId: submitJob
      tags: [jobs]
      summary: Start planning
      description: |
        The body is a job or a bare problem. An option in the query wins over the body.
        With `Accept: text/event-stream` the reply is the job's events, unless JSON has a higher `q`.
      parameters:
        - {name: seconds, in: query, schema: {$ref: '#/components/schemas/Positive'}}
        - {name: iterations, in: query, schema: {$ref: '#/components/schemas/Limit'}}
        - {name: steps, in: query, schema: {$ref: '#/components/schemas/Limit'}}
        - {name: solutions, in: query, schema: {$ref: '#/components/schemas/Limit'}}
        - {name: target_cost, in: query, schema: {$ref: '#/components/schemas/NonNegative'}}
        - {name: stall_seconds, in: query, schema: {$ref: '#/components/schemas/Positive'}}
        - {name: deadline, in: query, schema: {$ref: '#/components/schemas/Positive'}}
        - {name: algorithm, in: query, schema: {$ref: '#/components/schemas/Algorithm'}}
        - {name: workers, in: query, schema: {$ref: '#/components/schemas/Workers'}}
        - {name: seed, in: query, schema: {$ref: '#/components/schemas/Seed'}}
        - {name: memory_mb, in: query, schema: {$ref: '#/components/schemas/MemoryMb'}}
        - {name: priority, in: query, schema: {$ref: '#/components/schemas/Priority'}}
        - $ref: '#/components/parameters/GoalTolerance'
        - $ref: '#/components/parameters/Prefer'
        - $ref: '#/components/parameters/IdempotencyKey'
      requestBody:
        required: true
        content:
          application/json: &job-body
            schema:
              anyOf:
                - $ref: '#/components/schemas/JobRequest'
                - $ref: '#/components/schemas/AnyProblem'
          application/yaml: *job-body
      responses:
        '200':
          description: The job, which ended within the preferred wait; or its events
          headers:
            Location: {$ref: '#/components/headers/Location'}
            Idempotent-Replayed: {$ref: '#/components/headers/Replayed'}
            Preference-Applied: {$ref: '#/components/headers/PreferenceApplied'}
          content:
            application/json: {schema: {$ref: '#/components/schemas/Job'}}
            text/event-stream: {schema: {$ref: '#/components/schemas/EventStream'}}
        '202':
          description: The job, as it is now
          headers:
            Location: {$ref: '#/components/headers/Location'}
            Idempotent-Replayed: {$ref: '#/components/headers/Replayed'}
            Preference-Applied: {$ref: '#/components/headers/PreferenceApplied'}
          content:
            application/json: {schema: {$ref: '#/components/schemas/Job'}}
        '400': {$ref: '#/components/responses/Unreadable'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '409': {$ref: '#/components/responses/Underway'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/UnknownCoding'}
        '422': {$ref: '#/components/responses/Senseless'}
        '429': {$ref: '#/components/responses/Full'}
        '503': {$ref: '#/components/responses/Busy'}
    get:
      operationId: listJobs
      tags: [jobs]
      summary: List jobs, newest first
      parameters:
        - $ref: '#/components/parameters/Limit'
        - $ref: '#/components/parameters/Cursor'
      responses:
        '200':
          description: One page
          content:
            application/json:
              schema:
                type: object
                required: [jobs, next]
                properties:
                  jobs: {type: array, items: {$ref: '#/components/schemas/JobSummary'}}
                  next: {$ref: '#/components/schemas/NextPage'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/jobs/{id}:
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getJob
      tags: [jobs]
      summary: Get a job, with its best so far
      parameters: [{$ref: '#/components/parameters/Prefer'}]
      responses:
        '200':
          description: The job
          headers:
            Preference-Applied: {$ref: '#/components/headers/PreferenceApplied'}
          content:
            application/json: {schema: {$ref: '#/components/schemas/Job'}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}
    delete:
      operationId: deleteJob
      tags: [jobs]
      summary: Stop a job and forget it
      responses:
        '204': {description: Forgotten. Its open streams still get their `done`.}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/jobs/{id}/cancel:
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: cancelJob
      tags: [jobs]
      summary: Stop a job and keep its best
      responses:
        '200':
          description: The ended job. One that had ended before is unchanged.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Job'}}
        '202':
          description: The job, which is still stopping
          content:
            application/json: {schema: {$ref: '#/components/schemas/Job'}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/jobs/{id}/events:
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getEvents
      tags: [jobs]
      summary: Stream a job's events, from its first
      parameters:
        - name: Last-Event-ID
          in: header
          description: Start after this event.
          schema: {$ref: '#/components/schemas/Count'}
      responses:
        '200':
          description: The events, until `done` or until the daemon stops
          content:
            text/event-stream: {schema: {$ref: '#/components/schemas/EventStream'}}
        '204': {description: The client has seen `done`.}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/jobs/{id}/solution:
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getSolution
      tags: [jobs]
      summary: Get the best trajectory so far
      description: 404 while there is none. All formats but `json` have a row for each step.
      parameters:
        - name: format
          in: query
          schema: {enum: [json, steps, csv, dynobench], default: json}
      responses:
        '200':
          description: The trajectory
          content:
            application/json:
              schema:
                oneOf: [{$ref: '#/components/schemas/Trajectory'}, {$ref: '#/components/schemas/Steps'}]
            text/csv: {schema: {type: string}}
            application/yaml: {schema: {$ref: '#/components/schemas/DynobenchSolution'}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Unbuildable'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/jobs/{id}/controller:
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getController
      tags: [jobs]
      summary: Get feedback along the best trajectory so far
      description: >-
        A time-varying linear-quadratic regulator. 404 while there is no trajectory, and 422 if its
        gains would take more than a million numbers or a few seconds.
      parameters:
        - name: state_scales
          in: query
          explode: false
          description: For each component of the state, a tolerable error. Smaller is firmer.
          schema: {$ref: '#/components/schemas/Scales'}
        - name: control_scales
          in: query
          explode: false
          description: For each control, a tolerable correction. Smaller is gentler.
          schema: {$ref: '#/components/schemas/Scales'}
      responses:
        '200':
          description: The plan and its gains
          content:
            application/json: {schema: {$ref: '#/components/schemas/Controller'}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Unbuildable'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/jobs/{id}/plot.svg:
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getPlot
      tags: [jobs]
      summary: Draw the world, rewards, clusters and path
      responses:
        '200':
          description: The world from above; with no world, the first two state components; a robot arm in 3-D
          content:
            image/svg+xml: {schema: {type: string}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Unbuildable'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/jobs/{id}/clusters:
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getClusters
      tags: [jobs]
      summary: Get the latest clustering
      description: 404 while there is none.
      responses:
        '200':
          description: The transitions and their labels
          content:
            application/json: {schema: {$ref: '#/components/schemas/Clusters'}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/jobs/{id}/frames:
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getFrames
      tags: [jobs]
      summary: Get the robot's poses along the best trajectory, and the clusters, to draw them
      parameters:
        - name: limit
          in: query
          description: The most frames. A robot with over 32 parts gets at most 32,000 poses in all.
          schema: {type: integer, minimum: 2, maximum: 1000, default: 200}
      responses:
        '200':
          description: What the job has so far
          content:
            application/json: {schema: {$ref: '#/components/schemas/Frames'}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Unbuildable'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/jobs/{id}/problem:
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getJobProblem
      tags: [jobs]
      summary: Get a job's problem, in the daemon's own format
      responses:
        '200':
          description: The problem, ready to post
          content:
            application/json: {schema: {$ref: '#/components/schemas/Problem'}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Unbuildable'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/problems:
    post:
      operationId: storeProblem
      tags: [problems]
      summary: Store a problem, to plan in it many times
      parameters:
        - $ref: '#/components/parameters/GoalTolerance'
        - $ref: '#/components/parameters/IdempotencyKey'
      requestBody:
        required: true
        content:
          application/json: &problem-body
            schema:
              anyOf:
                - $ref: '#/components/schemas/AnyProblem'
                - type: object
                  required: [problem]
                  properties:
                    problem: {$ref: '#/components/schemas/AnyProblem'}
          application/yaml: *problem-body
      responses:
        '201':
          description: Stored
          headers:
            Location: {$ref: '#/components/headers/Location'}
            Idempotent-Replayed: {$ref: '#/components/headers/Replayed'}
          content:
            application/json: {schema: {$ref: '#/components/schemas/ProblemSummary'}}
        '400': {$ref: '#/components/responses/Unreadable'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '409': {$ref: '#/components/responses/Underway'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/UnknownCoding'}
        '422': {$ref: '#/components/responses/Senseless'}
        '429': {$ref: '#/components/responses/Full'}
        '503': {$ref: '#/components/responses/Busy'}
    get:
      operationId: listProblems
      tags: [problems]
      summary: List stored problems, newest first
      parameters:
        - $ref: '#/components/parameters/Limit'
        - $ref: '#/components/parameters/Cursor'
      responses:
        '200':
          description: One page
          content:
            application/json:
              schema:
                type: object
                required: [problems, next]
                properties:
                  problems: {type: array, items: {$ref: '#/components/schemas/ProblemSummary'}}
                  next: {$ref: '#/components/schemas/NextPage'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/problems/{id}:
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getProblem
      tags: [problems]
      summary: Get a stored problem, in the daemon's own format
      responses:
        '200':
          description: The problem
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ProblemSummary'
                required: [problem]
                properties:
                  problem: {$ref: '#/components/schemas/Problem'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}
    delete:
      operationId: deleteProblem
      tags: [problems]
      summary: Forget a stored problem
      responses:
        '204': {description: 'Forgotten, with all that it has learned. Its jobs go on.'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/problems/{id}/experience:
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getExperience
      tags: [learning]
      summary: See what a stored problem has learned
      responses:
        '200':
          description: What a job with `experience` would start with now
          content:
            application/json: {schema: {$ref: '#/components/schemas/Experience'}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Unbuildable'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}
    delete:
      operationId: forgetExperience
      tags: [learning]
      summary: Forget a stored problem's motions, executions and clusters
      responses:
        '204': {description: 'Forgotten. Jobs that have not ended go on with what they had, and teach it nothing.'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/problems/{id}/traces:
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getTraces
      tags: [learning]
      summary: Get a stored problem's families and its 10 newest executions, to draw them
      responses:
        '200':
          description: Lines of reference points
          content:
            application/json: {schema: {$ref: '#/components/schemas/Traces'}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Unbuildable'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/problems/{id}/executions:
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: reportExecution
      tags: [learning]
      summary: Report what a robot really did while it followed a job's best
      description: |
        Later jobs with `experience` keep more room, or go another way, where it strayed or failed.
        A problem keeps its newest 256 executions, in 16 MiB.
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/ExecutionReport'}}
          application/yaml: {schema: {$ref: '#/components/schemas/ExecutionReport'}}
      responses:
        '201':
          description: Kept
          headers:
            Location: {$ref: '#/components/headers/Location'}
            Idempotent-Replayed: {$ref: '#/components/headers/Replayed'}
          content:
            application/json: {schema: {$ref: '#/components/schemas/ExecutionSummary'}}
        '400': {$ref: '#/components/responses/Unreadable'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409':
          description: A request with this `Idempotency-Key` is being handled, or the problem can no longer be built.
          headers:
            Retry-After: {$ref: '#/components/headers/RetryAfter'}
          content:
            application/problem+json: {schema: {$ref: '#/components/schemas/Error'}}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/UnknownCoding'}
        '422': {$ref: '#/components/responses/Senseless'}
        '429': {$ref: '#/components/responses/Full'}
        '503': {$ref: '#/components/responses/Busy'}
    get:
      operationId: listExecutions
      tags: [learning]
      summary: List a stored problem's executions, newest first
      parameters:
        - $ref: '#/components/parameters/Limit'
        - $ref: '#/components/parameters/Cursor'
      responses:
        '200':
          description: One page
          content:
            application/json:
              schema:
                type: object
                required: [executions, next]
                properties:
                  executions: {type: array, items: {$ref: '#/components/schemas/ExecutionSummary'}}
                  next: {$ref: '#/components/schemas/NextPage'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/problems/{id}/executions/{execution}:
    parameters:
      - $ref: '#/components/parameters/Id'
      - {name: execution, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
    get:
      operationId: getExecution
      tags: [learning]
      summary: Get an execution, with the plan that it followed
      responses:
        '200':
          description: The execution
          content:
            application/json: {schema: {$ref: '#/components/schemas/Execution'}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/check:
    post:
      operationId: checkTrajectory
      tags: [problems]
      summary: Check a trajectory from any planner by replaying it
      description: Each control is replayed from its stored state. An invalid trajectory also gets a 200.
      parameters: [{$ref: '#/components/parameters/GoalTolerance'}]
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/CheckRequest'}}
          application/yaml: {schema: {$ref: '#/components/schemas/CheckRequest'}}
      responses:
        '200':
          description: The verdict
          content:
            application/json: {schema: {$ref: '#/components/schemas/Verdict'}}
        '400': {$ref: '#/components/responses/Unreadable'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/UnknownCoding'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/clearance:
    post:
      operationId: measureClearance
      tags: [problems]
      summary: Measure how far states are from the obstacles
      description: At most 100,000 states, and as many as take 2 seconds of processor time.
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/ClearanceRequest'}}
          application/yaml: {schema: {$ref: '#/components/schemas/ClearanceRequest'}}
      responses:
        '200':
          description: The signed distances
          content:
            application/json:
              schema:
                type: object
                required: [clearances]
                properties:
                  clearances:
                    type: array
                    description: One for each state. Negative in collision; null with no obstacle.
                    items: {type: [number, 'null']}
        '400': {$ref: '#/components/responses/Unreadable'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/UnknownCoding'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/kinematics:
    post:
      operationId: computeKinematics
      tags: [problems]
      summary: Get a robot arm's tip pose, Jacobian, inertia and clearances at given states
      description: At most 1,000 states, and as many as take 2 seconds of processor time.
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/KinematicsRequest'}}
          application/yaml: {schema: {$ref: '#/components/schemas/KinematicsRequest'}}
      responses:
        '200':
          description: All in the world's frame
          content:
            application/json: {schema: {$ref: '#/components/schemas/Kinematics'}}
        '400': {$ref: '#/components/responses/Unreadable'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/UnknownCoding'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/scene:
    post:
      operationId: describeScene
      tags: [problems]
      summary: Validate a problem, and get what it takes to draw it
      description: |
        It takes any body that starts a job, and ignores the job's settings. It places the robot at
        up to 1,000 `states`, with at most 32,000 poses in all.
      parameters: [{$ref: '#/components/parameters/GoalTolerance'}]
      requestBody:
        required: true
        content:
          application/json: &scene-body
            schema:
              anyOf:
                - $ref: '#/components/schemas/SceneRequest'
                - $ref: '#/components/schemas/JobRequest'
                - $ref: '#/components/schemas/AnyProblem'
          application/yaml: *scene-body
      responses:
        '200':
          description: The scene
          content:
            application/json: {schema: {$ref: '#/components/schemas/Scene'}}
        '400': {$ref: '#/components/responses/Unreadable'}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/UnknownCoding'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/systems:
    get:
      operationId: getCatalogue
      tags: [about]
      summary: List the systems, the plug-ins, the costs, and each algorithm's default settings
      responses:
        '200':
          description: The catalogue
          content:
            application/json: {schema: {$ref: '#/components/schemas/Catalogue'}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/examples:
    get:
      operationId: listExamples
      tags: [about]
      summary: List the built-in problems
      responses:
        '200':
          description: The examples
          content:
            application/json:
              schema:
                type: object
                required: [examples]
                properties:
                  examples:
                    type: array
                    items:
                      type: object
                      required: [name, description, system]
                      properties:
                        name: {type: string}
                        description: {type: string}
                        system: {type: string}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '422': {$ref: '#/components/responses/Senseless'}

  /v1/examples/{name}:
    get:
      operationId: getExample
      tags: [about]
      summary: Get a built-in problem, ready to post
      parameters:
        - {name: name, in: path, required: true, schema: {type: string}, example: scenario-a}
      responses:
        '200':
          description: The problem
          content:
            application/json: {schema: {$ref: '#/components/schemas/Problem'}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /openapi.json:
    get:
      operationId: getSpecification
      tags: [about]
      summary: Get this document
      security: []
      responses:
        '200':
          description: An OpenAPI document
          content:
            application/json: {schema: {type: object, additionalProperties: true}}
        '403': {$ref: '#/components/responses/Foreign'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /healthz:
    get:
      operationId: getHealth
      tags: [about]
      summary: See that the daemon is alive
      security: []
      responses:
        '200':
          description: Alive
          content:
            application/json:
              schema:
                type: object
                required: [status, version, threads, simd, store]
                properties:
                  status: {const: ok}
                  version: {type: string}
                  threads: {type: integer, description: Planning threads}
                  simd: {enum: [scalar, avx2, avx512, neon], description: The instruction set in use}
                  store: {enum: [disk, memory], description: Where jobs are kept}
                  nats: {enum: [connected, unreachable, refused], description: Only in a fleet}
        '403': {$ref: '#/components/responses/Foreign'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /readyz:
    get:
      operationId: getReadiness
      tags: [about]
      summary: See that the daemon takes jobs
      security: []
      responses:
        '200':
          description: Ready
          content:
            application/json:
              schema:
                type: object
                required: [status]
                properties:
                  status: {const: ready}
        '403': {$ref: '#/components/responses/Foreign'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /metrics:
    get:
      operationId: getMetrics
      tags: [about]
      summary: Get figures for Prometheus
      responses:
        '200':
          description: Prometheus's text format, version 0.0.4
          content:
            text/plain: {schema: {type: string}}
        '401': {$ref: '#/components/responses/Unknown'}
        '403': {$ref: '#/components/responses/Foreign'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /:
    get:
      operationId: getIndex
      tags: [about]
      summary: Find the other routes, or open the web page
      description: The reply is the page if `Accept` prefers `text/html` to `application/json`.
      security: []
      responses:
        '200':
          description: The index
          content:
            application/json:
              schema:
                type: object
                required: [name, version, links]
                properties:
                  name: {const: mabrrt}
                  version: {type: string}
                  links: {type: object, additionalProperties: {type: string}}
            text/html: {schema: {type: string}}
        '403': {$ref: '#/components/responses/Foreign'}
        '422': {$ref: '#/components/responses/Senseless'}

  /page/{name}:
    get:
      operationId: getPageFile
      tags: [about]
      summary: Get a file of the web page
      description: Only the page should rely on these, since any version may change them.
      security: []
      parameters:
        - {name: name, in: path, required: true, schema: {type: string}, example: main.js}
      responses:
        '200':
          description: The file
          content:
            text/html: {schema: {type: string}}
            text/css: {schema: {type: string}}
            text/javascript: {schema: {type: string}}
            image/svg+xml: {schema: {type: string}}
        '403': {$ref: '#/components/responses/Foreign'}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: Needed if the daemon has a token file. A token sees only its own jobs and problems.

  parameters:
    Id: {name: id, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
    GoalTolerance:
      name: goal_tolerance
      in: query
      description: Replaces the goal's `tolerance`. A Dynobench problem has 0.03 otherwise.
      schema: {$ref: '#/components/schemas/Positive'}
    Prefer:
      name: Prefer
      in: header
      description: |
        `wait=N` holds the reply until the job ends, for up to N seconds (at most 600).
        `steps` adds that member to a job that has ended. Both go as `wait=N, steps`.
      schema: {type: string}
      example: wait=30
    IdempotencyKey:
      name: Idempotency-Key
      in: header
      description: |
        The same request with the same key gets the job, problem or execution that it made before,
        for as long as that is kept. Another request with that key gets 422.
      schema: {type: string, pattern: '^[ -~]{1,257}$'}
    Limit:
      name: limit
      in: query
      schema: {type: integer, minimum: 1, maximum: 1000, default: 100}
    Cursor:
      name: cursor
      in: query
      description: As the previous page's `next` has it.
      schema: {$ref: '#/components/schemas/Limit'}

  headers:
    Location: {description: The path of what was made, required: true, schema: {type: string}}
    PreferenceApplied: {description: The wait that was granted, schema: {type: string}}
    Replayed: {description: An earlier request with this key made it, schema: {const: 'true'}}
    RetryAfter: {description: Seconds after which to try again, schema: {type: integer}}

  responses:
    Unreadable:
      description: The body does not parse.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error', required: [line, column]}
    Senseless:
      description: The request parses, but is invalid.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error', required: [errors]}
    NotFound:
      description: There is no such thing.
      content: &error
        application/problem+json: {schema: {$ref: '#/components/schemas/Error'}}
    Unknown:
      description: The token is missing, or was not issued.
      headers:
        WWW-Authenticate: {required: true, schema: {type: string}}
      content: *error
    Foreign:
      description: The `Origin` or the `Host` is not one that the operator allows.
      content: *error
    Underway:
      description: A request with this `Idempotency-Key` is being handled.
      headers:
        Retry-After: {$ref: '#/components/headers/RetryAfter'}
      content: *error
    Unbuildable:
      description: The problem can no longer be built, as when its plug-in is gone.
      content: *error
    TooLarge:
      description: The body has too many bytes or values, as it was sent or once it is decompressed.
      content: *error
    UnknownCoding:
      description: The `Content-Encoding` is other than `gzip`.
      headers:
        Accept-Encoding: {required: true, schema: {const: gzip}}
      content: *error
    Full:
      description: The queue of jobs, the store of problems or the room for experience is full.
      headers:
        Retry-After: {$ref: '#/components/headers/RetryAfter'}
      content: *error
    Busy:
      description: The daemon is stopping, its store has failed, it has too many streams, transfers or costly requests, or it has no memory to spare for this one.
      headers:
        Retry-After: {$ref: '#/components/headers/RetryAfter'}
      content: *error

  schemas:
    # ---- Plain values ----------------------------------------------------------------------------

    Id: {type: string, pattern: '^[0-9a-f]{32}$'}
    Positive: {type: number, exclusiveMinimum: 0}
    NonNegative: {type: number, minimum: 0}
    Share: {type: number, minimum: 0, maximum: 1}
    Count: {type: integer, minimum: 0}
    Limit: {type: integer, minimum: 1, maximum: 9007199254740991}
    Vector: {type: array, items: {type: number}, minItems: 1, maxItems: 32}
    Point: {type: array, items: {type: number}, minItems: 3, maxItems: 3}
    Quaternion: {type: array, items: {type: number}, minItems: 4, maxItems: 4, description: 'x, y, z, w'}
    OpenVector:
      type: array
      description: Null leaves a component free.
      items: {type: [number, 'null']}
      minItems: 1
      maxItems: 32
    Numbers: {type: array, items: {type: number}}
    Rows: {type: array, items: {$ref: '#/components/schemas/Vector'}}
    Formula: {type: [string, number], description: docs/equations.md describes the language.}
    Name: {type: string, pattern: '^[A-Za-z_][A-Za-z0-9_]*$', maxLength: 63}
    PackedArray:
      type: object
      description: The bytes of a NumPy array, little-endian and row by row
      additionalProperties: false
      required: [dtype, shape, base64]
      properties:
        dtype:
          enum: [bool, int8, uint8, int16, uint16, int32, uint32, int64, uint64, float16, float32,
                 float64]
        shape: {type: array, items: {type: integer, minimum: 1}, minItems: 1, maxItems: 2}
        base64: {type: string, contentEncoding: base64}
        compression: {const: zlib}
    Array:
      anyOf: [{$ref: '#/components/schemas/Numbers'}, {$ref: '#/components/schemas/PackedArray'}]
    Matrix:
      anyOf:
        - type: array
          description: Rows of one length
          items: {type: array, items: {type: [number, boolean, 'null']}}
        - $ref: '#/components/schemas/PackedArray'
    NextPage: {type: [string, 'null'], description: The path of the next page; null on the last}

    # ---- Problems --------------------------------------------------------------------------------

    AnyProblem:
      anyOf:
        - $ref: '#/components/schemas/Problem'
        - $ref: '#/components/schemas/DynobenchProblem'
        - $ref: '#/components/schemas/MoveItProblem'

    Problem:
      type: object
      additionalProperties: false
      required: [system, start, goal]
      properties:
        name: {type: string, maxLength: 200}
        description: {type: string, maxLength: 10000}
        system: {$ref: '#/components/schemas/System'}
        world: {$ref: '#/components/schemas/World'}
        world_patch:
          $ref: '#/components/schemas/WorldPatch'
          description: As in the problem of a patched job. A problem that has one cannot be stored.
        start: {$ref: '#/components/schemas/Vector'}
        goal: {$ref: '#/components/schemas/Goal'}
        cost: {$ref: '#/components/schemas/Cost'}
        warnings: {$ref: '#/components/schemas/ProblemWarnings'}
      examples:
        - system: {type: single_integrator}
          world:
            min: [0, 0]
            max: [1, 1]
            obstacles: [{type: sphere, center: [0.5, 0.5], radius: 0.2}]
          start: [0.1, 0.1]
          goal: {state: [0.9, 0.9], tolerance: 0.05}

    System:
      type: object
      unevaluatedProperties: false
      required: [type]
      properties:
        step:
          $ref: '#/components/schemas/Positive'
          description: |
            Seconds in one integration step. The default is the robot's own, or is measured so as to
            be accurate. One that is too coarse gets the warning `inaccurate_step`.
        max_duration:
          $ref: '#/components/schemas/Positive'
          description: The longest that the planner holds one control, in seconds
        footprint:
          description: >-
            For a robot that moves in a plane, in place of its body's shapes: the corners of its
            outline, from its position and with x ahead. It may be concave. Text holds the same list,
            as in Nav2's parameters.
          anyOf:
            - {type: array, minItems: 3, maxItems: 64, items: {type: array, items: {type: number}, minItems: 2, maxItems: 2}}
            - {type: string}
        control_reserve:
          type: number
          minimum: 0
          exclusiveMaximum: 1
          default: 0
          description: >-
            The share of each control's range that plans and the check leave to feedback. A range
            that is even about 0 shrinks towards 0, and any other towards the control that keeps the
            robot still.
        parameters:
          type: object
          description: For a built-in system, they replace the defaults that `/v1/systems` lists.
          additionalProperties: {$ref: '#/components/schemas/ParameterValue'}
      oneOf:
        - $ref: '#/components/schemas/BuiltInSystem'
        - $ref: '#/components/schemas/EquationsSystem'
        - $ref: '#/components/schemas/NetworkSystem'
        - $ref: '#/components/schemas/PluginSystem'
        - $ref: '#/components/schemas/SimulatorSystem'
        - $ref: '#/components/schemas/ArmSystem'

    SystemType:
      anyOf: [{$ref: '#/components/schemas/BuiltInType'}, {enum: [equations, network, plugin, arm, simulator]}]

    BuiltInType:
      enum: [single_integrator, bicycle, integrator1_2d_v0, integrator2_2d_v0, integrator2_3d_v0,
             unicycle1_v0, unicycle1_v1, unicycle1_v2, unicycle2_v0, car1_v0, acrobot_v0,
             quad2d_v0, quad2dpole_v0, quad3d_v0, quad3d_omplapp]

    BuiltInSystem:
      type: object
      properties:
        type: {$ref: '#/components/schemas/BuiltInType'}
        control: {$ref: '#/components/schemas/ControlBounds'}

    EquationsSystem:
      $ref: '#/components/schemas/DeclaredSystem'
      required: [derivatives]
      properties:
        type: {const: equations}
        derivatives:
          type: object
          description: One for each state, by its name
          additionalProperties: {$ref: '#/components/schemas/Formula'}

    NetworkSystem:
      $ref: '#/components/schemas/DeclaredSystem'
      description: |
        A multi-layer perceptron. It gets (input - input_offset) / input_scale, and predicts
        output * output_scale + output_offset for each state.
      required: [layers]
      properties:
        type: {const: network}
        layers:
          type: array
          items:
            type: object
            additionalProperties: false
            description: Gives activation(weights * from + bias + the sum of add)
            anyOf: [{required: [weights]}, {required: [add]}]
            properties:
              weights: {$ref: '#/components/schemas/Matrix', description: A row of inputs for each output}
              bias: {$ref: '#/components/schemas/Array'}
              activation: {enum: [linear, relu, tanh, sigmoid, silu, elu, softplus, leaky_relu, gelu, gelu_tanh], default: linear}
              slope: {type: number, description: 'Just below 0: by default 0.01 for `leaky_relu`, and 1 for `elu`'}
              from: {$ref: '#/components/schemas/EarlierLayers', description: Taken side by side; by default the layer before}
              add: {$ref: '#/components/schemas/EarlierLayers', description: Added before the activation}
        inputs:
          type: array
          description: By default the states, each angle as its sine and cosine, and then the controls
          items: {$ref: '#/components/schemas/Formula'}
        predicts: {enum: [derivatives, differences, next_state], default: derivatives}
        input_offset: {$ref: '#/components/schemas/Array'}
        input_scale: {$ref: '#/components/schemas/Array'}
        output_offset: {$ref: '#/components/schemas/Array'}
        output_scale: {$ref: '#/components/schemas/Array'}

    EarlierLayers:
      type: array
      description: Each the index of a layer, from 0, or the network's inputs
      minItems: 1
      items: {anyOf: [{type: integer, minimum: 0}, {const: inputs}]}

    PluginSystem:
      type: object
      required: [name]
      properties:
        type: {const: plugin}
        name: {type: string, description: One of the `plugins` that `/v1/systems` lists}
        variant: {type: string, pattern: '^[A-Za-z0-9_-]{1,64}$', description: For the plug-in to read}
        forbidden_contacts:
          type: array
          description: Things that may not touch, by the plug-in's names for them. A plug-in that knows no contacts refuses them.
          maxItems: 256
          items: {type: array, items: {type: string}, minItems: 2, maxItems: 2}
        control: {$ref: '#/components/schemas/ControlBounds'}
        body: {$ref: '#/components/schemas/Body'}

    SimulatorSystem:
      $ref: '#/components/schemas/DeclaredSystem'
      description: |
        Functions in the program that started this daemon with `--simulator-calls`, as Python's
        `Simulator` writes them. Any other daemon refuses it. It takes no `integrator`.
      required: [handle, step]
      properties:
        type: {const: simulator}
        handle: {type: integer, minimum: 0, description: By which that program knows the simulator}
        has_valid: {type: boolean, default: false}
        has_cost:
          type: boolean
          default: false
          description: That cost, of type `simulator`, is then the problem's unless it gives another.
        call_seconds: {$ref: '#/components/schemas/Positive', description: Roughly what any call takes}
        row_seconds: {$ref: '#/components/schemas/Positive', description: And what each row adds}

    ArmSystem:
      type: object
      description: |
        The state is the positions of the planned joints, and the control their speeds. It needs a
        `model`, or a `urdf` with a `tip`, a `group` or `joints`.
      properties:
        type: {const: arm}
        model: {enum: [iiwa7], description: 'A built-in robot arm, with its own `urdf`, `srdf` and `tip`'}
        urdf: {type: string, maxLength: 2000000, description: The XML itself}
        srdf: {type: string, maxLength: 2000000, description: The XML itself}
        root: {type: string, description: A link; by default the tree's root}
        tip: {type: string, description: 'A link. The joints from `root` to it are planned, unless `group` or `joints` says which. If those branch, a goal or a cost for the tip needs it.'}
        group: {type: string, description: A group of the SRDF. Its joints are planned from the base outwards and branch after branch.}
        joints:
          type: array
          description: The planned joints, in the state's order. They may lie on several branches.
          items: {type: string}
          minItems: 1
          maxItems: 32
        mount: {$ref: '#/components/schemas/Pose', description: Of the tree's root in the world}
        tool: {$ref: '#/components/schemas/Pose', description: 'What counts as the tip, in the frame of `tip`'}
        limits:
          type: object
          description: By joint; they replace the URDF's, soft ones included
          additionalProperties:
            type: object
            additionalProperties: false
            properties:
              min: {type: number}
              max: {type: number}
              speed: {$ref: '#/components/schemas/Positive'}
              acceleration: {$ref: '#/components/schemas/Positive'}
              effort: {$ref: '#/components/schemas/Positive'}
        dynamics:
          enum: [velocity, acceleration]
          default: velocity
          description: |
            Under `acceleration` the state is the positions and then the speeds of at most 16 joints, and
            the control their accelerations. A start or a goal with positions alone is at rest.
        limit_effort:
          type: boolean
          default: false
          description: Under `acceleration`, keeps inverse dynamics within each joint's `effort`, attachments included
        held_joints:
          type: object
          description: The positions of joints that are not planned; by default as near to 0 as can be
          additionalProperties: {type: number}
        meshes:
          type: object
          description: The URDF's collision meshes, each by its `filename` as that is written there
          maxProperties: 4096
          additionalProperties: {$ref: '#/components/schemas/Triangles', unevaluatedProperties: false}
        link_shapes:
          type: object
          description: By link; they replace its collision geometry
          additionalProperties: {$ref: '#/components/schemas/LinkShapes'}
        attachments:
          type: array
          description: Objects that links carry
          items:
            type: object
            additionalProperties: false
            required: [name, link, shapes]
            properties:
              name: {type: string}
              link: {type: string}
              shapes: {$ref: '#/components/schemas/LinkShapes'}
              mass: {$ref: '#/components/schemas/NonNegative', description: 'It counts in `limit_effort`, and its weight is the default `force`'}
        disabled_pairs:
          type: array
          description: Links and attachments that may touch, besides the SRDF's
          items: {type: array, items: {type: string}, minItems: 2, maxItems: 2}
        enabled_pairs:
          type: array
          description: Links and attachments that may not touch, though the SRDF or the default would let them
          items: {type: array, items: {type: string}, minItems: 2, maxItems: 2}
        exemptions:
          type: array
          description: Links and attachments that may touch obstacles
          items:
            type: object
            additionalProperties: false
            required: [link]
            properties:
              link: {type: string}
              obstacles:
                type: array
                description: Indices into the world's; by default all
                items: {$ref: '#/components/schemas/Count'}
                minItems: 1
        padding: {$ref: '#/components/schemas/NonNegative', default: 0, description: 'A distance to keep from obstacles, on top of `world.margin`. A start within it is refused.'}
        link_padding:
          type: object
          description: By link; it adds to `padding` for that link and what it carries
          additionalProperties: {$ref: '#/components/schemas/NonNegative'}
        self_padding: {$ref: '#/components/schemas/NonNegative', default: 0, description: The distance to keep between links that may not touch}
        orientation_constraints:
          type: array
          description: Orientations that frames keep along the whole path, between steps too
          maxItems: 4
          items:
            type: object
            additionalProperties: false
            required: [orientation, tolerance]
            properties:
              link: {$ref: '#/components/schemas/GoalLink'}
              tool: {$ref: '#/components/schemas/GoalTool'}
              orientation: {$ref: '#/components/schemas/Quaternion'}
              tolerance: {$ref: '#/components/schemas/OrientationTolerance'}

    Pose:
      type: object
      additionalProperties: false
      properties:
        position: {$ref: '#/components/schemas/Point'}
        orientation: {$ref: '#/components/schemas/Quaternion'}

    LinkShapes:
      type: array
      description: In the link's frame
      maxItems: 1024
      items:
        unevaluatedProperties: false
        oneOf:
          - $ref: '#/components/schemas/Box'
          - $ref: '#/components/schemas/Sphere'
          - $ref: '#/components/schemas/Cylinder'
          - $ref: '#/components/schemas/Mesh'

    DeclaredSystem:
      type: object
      required: [states, controls]
      properties:
        integrator: {enum: [rk4, euler], description: By default `rk4`; `euler` for a network}
        states:
          type: array
          minItems: 1
          maxItems: 32
          items:
            type: object
            additionalProperties: false
            required: [name]
            properties:
              name: {$ref: '#/components/schemas/Name'}
              min: {type: [number, 'null']}
              max: {type: [number, 'null']}
              angle: {type: boolean, default: false}
              quaternion:
                type: boolean
                default: false
                description: For a simulator only. Four such states in a row are a unit quaternion, whose sign does not matter.
              weight:
                $ref: '#/components/schemas/Positive'
                default: 1
                description: |
                  In the distance, which measures a goal's `tolerance` and the cost `length`. With
                  neither, it does not change the plan.
        controls:
          type: array
          minItems: 1
          maxItems: 32
          items:
            type: object
            additionalProperties: false
            required: [name, min, max]
            properties:
              name: {$ref: '#/components/schemas/Name'}
              min: {type: number}
              max: {type: number}
        definitions:
          type: object
          description: Named values for other formulas, in any order
          additionalProperties: {$ref: '#/components/schemas/Formula'}
        constraints:
          type: array
          description: Comparisons that every state must keep
          maxItems: 32
          items: {$ref: '#/components/schemas/Formula'}
        body: {$ref: '#/components/schemas/Body'}

    Body:
      type: object
      description: Where the robot is in the world, by the names of its states
      additionalProperties: false
      required: [position]
      properties:
        position: {type: array, items: {$ref: '#/components/schemas/Name'}, minItems: 2, maxItems: 3}
        heading: {$ref: '#/components/schemas/Name', description: About z}
        pitch: {$ref: '#/components/schemas/Name', description: Then about y}
        roll: {$ref: '#/components/schemas/Name', description: Then about x}
        shapes:
          type: array
          description: In the robot's own frame; none for a point. Each convex piece of a polygon counts as one.
          maxItems: 16
          items:
            unevaluatedProperties: false
            oneOf:
              - $ref: '#/components/schemas/Box'
              - $ref: '#/components/schemas/Sphere'
              - $ref: '#/components/schemas/Polygon'

    ControlBounds:
      type: object
      description: Replaces the system's own control bounds.
      additionalProperties: false
      required: [min, max]
      properties:
        min: {$ref: '#/components/schemas/Vector'}
        max: {$ref: '#/components/schemas/Vector'}

    ParameterValue:
      anyOf: [{type: number}, {$ref: '#/components/schemas/Vector'}]

    World:
      type: object
      description: |
        `min` and `max` bound the robot's position. By default they are those of the grid, and what
        lies beyond that is unknown ground for the whole body. For a robot arm they are optional,
        and bound its moving links. Touching an obstacle is a collision, at a step or between steps.
      additionalProperties: false
      properties:
        min: {$ref: '#/components/schemas/Vector'}
        max: {$ref: '#/components/schemas/Vector'}
        obstacles:
          type: array
          maxItems: 100000
          items: {$ref: '#/components/schemas/Shape', unevaluatedProperties: false}
        clouds:
          type: array
          description: |
            In 3-D, with at most 1,000,000 points in all. Wherever obstacles are named by their
            indices, the clouds are counted after them.
          maxItems: 1000
          items:
            type: object
            additionalProperties: false
            required: [points, radius]
            properties:
              points: {$ref: '#/components/schemas/Matrix', description: 'Rows of [x, y, z]'}
              radius: {$ref: '#/components/schemas/NonNegative', description: Of the ball that each point stands for}
        grid: {$ref: '#/components/schemas/Grid'}
        margin:
          type: number
          minimum: 0
          default: 0
          description: |
            The distance to keep from obstacles. A robot arm's `padding` adds to it. A start that
            is within it, but free, is accepted with the warning `start_in_margin`, and the plan
            leaves without coming nearer.
        collision_resolution:
          $ref: '#/components/schemas/Positive'
          description: |
            The collision test is conservative, but never rejects a motion that stays this far
            beyond the margin. By default a quarter of the body's least width, or 0.001 for a robot
            arm.

    MapFrame:
      type: object
      description: At most 33,554,432 square cells
      required: [resolution]
      properties:
        resolution: {$ref: '#/components/schemas/Positive', description: The side of a cell}
        origin:
          type: array
          description: x, y and optionally yaw of the bottom left cell's outer corner
          items: {type: number}
          minItems: 2
          maxItems: 3
          default: [0, 0, 0]

    Grid:
      $ref: '#/components/schemas/MapFrame'
      description: |
        A cell is occupied if its probability is above `occupied_thresh`, free if it is below
        `free_thresh`, and otherwise unknown.
      unevaluatedProperties: false
      properties:
        occupied_thresh: {$ref: '#/components/schemas/Share', default: 0.65}
        free_thresh: {$ref: '#/components/schemas/Share', default: 0.196}
        unknown:
          enum: [occupied, free]
          default: occupied
          description: Also for what lies beyond the grid, where the world's bounds are the grid's
      oneOf:
        - title: OccupancyGrid
          required: [data]
          properties:
            data:
              $ref: '#/components/schemas/Matrix'
              description: Bottom row first. Probabilities from 0 to 100, or -1 for unknown. True is 100.
        - title: Image
          required: [image]
          properties:
            image:
              $ref: '#/components/schemas/Matrix'
              description: Top row first, from 0 to 255. Black is occupied, unless `negate` is set.
            negate: {enum: [0, 1, false, true], default: 0}

    WorldPatch:
      type: object
      description: |
        Changes to the world for this request alone. Each list of windows may have 33,554,432 cells
        in all. Later windows cover earlier ones.
      additionalProperties: false
      properties:
        obstacles:
          type: array
          description: More obstacles. Their indices follow those of the world's obstacles and clouds.
          maxItems: 10000
          items: {$ref: '#/components/schemas/Shape', unevaluatedProperties: false}
        cells:
          type: array
          description: Windows of `world.grid` that are replaced
          maxItems: 1024
          items:
            $ref: '#/components/schemas/MapWindow'
            unevaluatedProperties: false
            required: [data]
            properties:
              data:
                $ref: '#/components/schemas/Matrix'
                description: As a grid's `data`, under the grid's own thresholds and `unknown`
        cost_cells:
          type: array
          description: Windows of `cost.map` that are replaced, with `data` or `rewards` as it takes them
          maxItems: 1024
          items:
            $ref: '#/components/schemas/MapWindow'
            unevaluatedProperties: false
            oneOf:
              - title: Costs
                required: [data]
                properties:
                  data: {$ref: '#/components/schemas/Matrix'}
              - title: Rewards
                required: [rewards]
                properties:
                  rewards: {$ref: '#/components/schemas/Matrix'}

    MapWindow:
      type: object
      description: A rectangle of cells, which must lie within its map. The bottom row is first.
      required: [row, column]
      properties:
        row: {type: integer, minimum: 0, maximum: 33554431, description: 'Of its first cell, from the bottom'}
        column: {type: integer, minimum: 0, maximum: 33554431, description: 'Of its first cell, from the left'}

    Shape:
      oneOf:
        - {$ref: '#/components/schemas/Box', required: [center]}
        - {$ref: '#/components/schemas/Sphere', required: [center]}
        - {$ref: '#/components/schemas/Cylinder', required: [center]}
        - $ref: '#/components/schemas/Polygon'
        - $ref: '#/components/schemas/Mesh'

    Box:
      type: object
      required: [type, size]
      properties:
        type: {const: box}
        center: {$ref: '#/components/schemas/Vector'}
        size: {$ref: '#/components/schemas/Vector', description: Full edge lengths}
        orientation: {$ref: '#/components/schemas/Orientation'}

    Sphere:
      type: object
      required: [type, radius]
      properties:
        type: {const: sphere}
        center: {$ref: '#/components/schemas/Vector'}
        radius: {$ref: '#/components/schemas/Positive'}
        orientation: {$ref: '#/components/schemas/Orientation'}

    Cylinder:
      type: object
      description: Along its own z axis. In 2-D it is a disc, and needs no height.
      required: [type, radius]
      properties:
        type: {const: cylinder}
        center: {$ref: '#/components/schemas/Vector'}
        radius: {$ref: '#/components/schemas/Positive'}
        height: {$ref: '#/components/schemas/Positive', description: In full}
        orientation: {$ref: '#/components/schemas/Orientation'}

    Polygon:
      type: object
      description: 2-D only. It may be concave, but not cross or touch itself. The vertices are turned by `orientation`, then shifted by `center`.
      required: [type, vertices]
      properties:
        type: {const: polygon}
        vertices: {$ref: '#/components/schemas/Rows', description: '3 to 64 of [x, y], either way round'}
        center: {$ref: '#/components/schemas/Vector'}
        orientation: {$ref: '#/components/schemas/Orientation'}

    Mesh:
      $ref: '#/components/schemas/Triangles'
      description: |
        An obstacle in 3-D, or a part of a robot arm or of what that carries. It is scaled, then
        turned by `orientation`, then shifted by `center`.
      required: [type]
      properties:
        type: {const: mesh}
        center: {$ref: '#/components/schemas/Vector'}
        orientation: {$ref: '#/components/schemas/Orientation'}

    Triangles:
      type: object
      description: |
        A surface, which need not be closed. A robot's meshes may have 500,000 faces and 1,500,000
        vertices in all, counting each use, and so may a world's.
      properties:
        scale:
          description: One factor, or one for each axis. A negative one mirrors, and none may be 0.
          anyOf: [{type: number}, {$ref: '#/components/schemas/Point'}]
          default: 1
      oneOf:
        - title: Arrays
          required: [vertices, faces]
          properties:
            vertices: {$ref: '#/components/schemas/Matrix', description: 'Rows of [x, y, z]'}
            faces: {$ref: '#/components/schemas/Matrix', description: 'Rows of three indices of vertices, from 0'}
        - title: STL
          required: [stl]
          properties:
            stl: {type: string, description: 'An STL file, binary or text, in base64'}

    Orientation:
      description: An angle in radians in 2-D; a quaternion [x, y, z, w] in 3-D
      anyOf: [{type: number}, {$ref: '#/components/schemas/Vector'}]

    Goal:
      oneOf:
        - $ref: '#/components/schemas/OneGoal'
        - title: Any
          description: A solution may end in any of these, and `goal_index` says in which
          type: object
          additionalProperties: false
          required: [any]
          properties:
            any: {type: array, items: {$ref: '#/components/schemas/OneGoal'}, minItems: 1, maxItems: 256}

    GoalIndex:
      type: integer
      minimum: 0
      description: The first goal of `any` that holds the last state, or else the nearest. 0 if there is only one goal.

    OneGoal:
      description: A solution ends strictly inside.
      oneOf:
        - title: Ball
          type: object
          additionalProperties: false
          required: [state, tolerance]
          properties:
            state: {$ref: '#/components/schemas/Vector'}
            tolerance:
              $ref: '#/components/schemas/Positive'
              description: The radius, in the system's distance
        - title: Box
          type: object
          additionalProperties: false
          required: [min, max]
          properties:
            min: {$ref: '#/components/schemas/OpenVector'}
            max: {$ref: '#/components/schemas/OpenVector'}
        - $ref: '#/components/schemas/TipGoal'
        - title: All
          description: For a robot arm. Each of these must hold at once, such as one for each hand.
          type: object
          additionalProperties: false
          required: [all]
          properties:
            all: {type: array, items: {$ref: '#/components/schemas/TipGoal'}, minItems: 1, maxItems: 4}

    TipGoal:
      description: A position or an orientation or both, for a robot arm's tip or another link
      type: object
      additionalProperties: false
      anyOf: [{required: [position]}, {required: [orientation]}]
      dependentRequired:
        position: [tolerance]
        tolerance: [position]
        box: [position]
        orientation: [orientation_tolerance]
        orientation_tolerance: [orientation]
      properties:
        link: {$ref: '#/components/schemas/GoalLink'}
        tool: {$ref: '#/components/schemas/GoalTool'}
        position: {$ref: '#/components/schemas/Point'}
        tolerance: {$ref: '#/components/schemas/Positive', description: In metres}
        orientation: {$ref: '#/components/schemas/Quaternion'}
        orientation_tolerance: {$ref: '#/components/schemas/OrientationTolerance'}
        box:
          type: object
          description: Centred on `position`. The tip must come within `tolerance` of it.
          additionalProperties: false
          required: [size]
          properties:
            size: {type: array, items: {$ref: '#/components/schemas/NonNegative'}, minItems: 3, maxItems: 3}
            orientation: {$ref: '#/components/schemas/Quaternion'}

    GoalLink:
      type: string
      description: A link or an attachment that the planned joints move; by default the tip

    GoalTool:
      $ref: '#/components/schemas/Pose'
      description: The frame that is meant, in the link's. Only with neither `link` nor `tool` does `system.tool` apply.

    OrientationTolerance:
      description: The angle of the turn from `orientation` to the frame's; or its three Euler angles, about x, the new y and the new z
      oneOf:
        - $ref: '#/components/schemas/Positive'
        - {type: array, items: {$ref: '#/components/schemas/Positive'}, minItems: 3, maxItems: 3}

    Cost:
      type: object
      unevaluatedProperties: false
      oneOf:
        - title: Plain
          properties:
            type: {enum: [duration, length, plugin, simulator], default: duration}
        - title: RewardField
          description: The integral of 1 - reward
          required: [type]
          properties:
            type: {const: reward_field}
            background: {$ref: '#/components/schemas/Share', default: 0}
            map: {$ref: '#/components/schemas/CostMap'}
            regions:
              type: array
              description: Later regions cover earlier ones.
              maxItems: 100000
              items:
                $ref: '#/components/schemas/Shape'
                unevaluatedProperties: false
                required: [reward]
                properties:
                  reward: {$ref: '#/components/schemas/Share'}
            quadrature: {enum: [exact, endpoints], default: exact}
        - title: Expression
          required: [type, expression]
          properties:
            type: {const: expression}
            expression: {$ref: '#/components/schemas/Formula', description: The cost per second}
            reward: {$ref: '#/components/schemas/Formula', description: From 0 to 1}
        - title: PayloadError
          description: For a robot arm, the integral over its path of the tip's error as a share of `e_max`
          required: [type]
          properties:
            type: {const: payload_error}
            model: {enum: [paper, stiffness, identity, inverse_inertia], default: paper}
            force:
              $ref: '#/components/schemas/Point'
              description: In the world; by default the attachments' weight, or else (0, 0, -9)
            stiffness: {$ref: '#/components/schemas/Vector', description: 'Of each planned joint, for that model'}
            e_max: {$ref: '#/components/schemas/Positive', description: By default the greatest error of a seeded sample}
            quadrature: {enum: [exact, endpoints], default: exact}

    CostMap:
      $ref: '#/components/schemas/MapFrame'
      description: It covers the background, and lies under the regions. The bottom row is first.
      unevaluatedProperties: false
      oneOf:
        - title: Rewards
          required: [rewards]
          properties:
            rewards:
              $ref: '#/components/schemas/Matrix'
              description: From 0 to 1. Null or NaN shows the background.
        - title: Costs
          required: [data]
          properties:
            data:
              $ref: '#/components/schemas/Matrix'
              description: From 0 to 100, for a reward of 1 - cost / 100. -1 shows the background.

    CostType: {enum: [duration, length, reward_field, expression, plugin, payload_error, simulator]}

    DynobenchProblem:
      type: object
      additionalProperties: false
      required: [environment, robots]
      properties:
        name: {type: string, maxLength: 200}
        environment:
          type: object
          additionalProperties: false
          required: [min, max]
          properties:
            min: {$ref: '#/components/schemas/Vector'}
            max: {$ref: '#/components/schemas/Vector'}
            margin: {type: number, minimum: 0, description: 'Our own addition, as in `World`'}
            obstacles:
              type: [array, 'null']
              items:
                type: object
                additionalProperties: false
                required: [type, center, size]
                properties:
                  type: {enum: [box, sphere]}
                  center: {$ref: '#/components/schemas/Vector'}
                  size: {$ref: '#/components/schemas/Vector', description: A sphere's radius is first}
        robots:
          type: array
          minItems: 1
          maxItems: 1
          items:
            type: object
            additionalProperties: false
            required: [type, start, goal]
            properties:
              type: {$ref: '#/components/schemas/BuiltInType'}
              start: {$ref: '#/components/schemas/Vector'}
              goal: {$ref: '#/components/schemas/Vector'}

    MoveItProblem:
      type: object
      description: The messages add to the system and the world, and give the start and the goal.
      additionalProperties: false
      required: [system, moveit]
      properties:
        name: {type: string, maxLength: 200}
        description: {type: string, maxLength: 10000}
        system: {$ref: '#/components/schemas/System'}
        moveit:
          type: object
          additionalProperties: false
          properties:
            scene: {type: [string, object], additionalProperties: true, description: 'A PlanningScene, or its YAML as text'}
            request: {type: [string, object], additionalProperties: true, description: 'A MotionPlanRequest, or its YAML as text'}
            joint_limits: {type: [string, object], additionalProperties: true, description: "MoveIt's joint_limits.yaml, parsed or as text"}
        world: {$ref: '#/components/schemas/World'}
        start: {$ref: '#/components/schemas/Vector', description: Replaces the request's}
        goal: {$ref: '#/components/schemas/Goal', description: Replaces the request's}
        cost: {$ref: '#/components/schemas/Cost'}
        warnings: {$ref: '#/components/schemas/ProblemWarnings'}

    ProblemWarnings:
      type: array
      description: What was lost when MoveIt's messages were converted to this problem. Each of its jobs has these warnings.
      maxItems: 16
      items:
        type: object
        additionalProperties: false
        required: [code, detail, pointer]
        properties:
          code: {enum: [field_ignored, limit_ignored, pairs_inferred, scene_unclear, start_moving, goal_narrowed]}
          detail: {type: string, maxLength: 10000}
          pointer: {type: string, maxLength: 200}

    PosedProblem:
      oneOf:
        - title: Given
          type: object
          required: [problem]
          properties:
            problem: {$ref: '#/components/schemas/AnyProblem'}
        - title: Stored
          description: '`start` and `goal` replace the stored ones.'
          type: object
          required: [problem_id]
          properties:
            problem_id: {$ref: '#/components/schemas/Id'}
            start: {$ref: '#/components/schemas/Vector'}
            goal: {$ref: '#/components/schemas/Goal'}
            world_patch: {$ref: '#/components/schemas/WorldPatch'}

    ProblemSummary:
      type: object
      required: [id, name, system]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        name: {type: [string, 'null']}
        system: {$ref: '#/components/schemas/SystemType'}

    # ---- Jobs ------------------------------------------------------------------------------------

    JobRequest:
      $ref: '#/components/schemas/PosedProblem'
      unevaluatedProperties: false
      properties:
        planner: {$ref: '#/components/schemas/Planner'}
        budget: {$ref: '#/components/schemas/Budget'}
        workers: {$ref: '#/components/schemas/Workers'}
        seed: {$ref: '#/components/schemas/Seed'}
        memory_mb: {$ref: '#/components/schemas/MemoryMb'}
        priority: {$ref: '#/components/schemas/Priority'}
        hysteresis: {$ref: '#/components/schemas/Hysteresis'}
        warm_start:
          description: |
            For `mab-rrt` to start from: a job's best so far, or a trajectory. It need not be valid
            in this problem.
          anyOf: [{$ref: '#/components/schemas/Id'}, {$ref: '#/components/schemas/AnyMotion'}]
        experience:
          type: boolean
          description: |
            For `mab-rrt` with a `problem_id`: use what that problem's jobs and executions have
            taught. It switches on the method `experience`, unless `planner.arms` names that. By
            default it follows `reuse_clusters`.
        reuse_clusters:
          type: boolean
          description: |
            Start with the clusters of the newest ended job that has the same `problem_id`. For
            `mab-rrt` it is also the older name of `experience`.
          default: false
        replaces:
          $ref: '#/components/schemas/Id'
          description: >-
            A job to cancel once this one is accepted. It may have ended, and an unknown one gives
            the warning `replaces_unknown`. If it is also the `warm_start` and has no solution,
            this job starts from nothing.

    Workers:
      type: integer
      description: The most threads to use; by default all
      minimum: 1
      maximum: 2147483647
    Seed:
      type: integer
      description: With one worker and a budget counted in work, it fixes the result. By default random.
      minimum: 0
      maximum: 9007199254740991
    Hysteresis:
      type: number
      minimum: 0
      maximum: 1
      default: 0
      description: >-
        Once the warm start is mended, a solution that goes another way replaces it only if it is cheaper by this
        share. It does nothing in a job with no warm start.
    Priority:
      type: integer
      description: Among one client's queued jobs, a higher one starts sooner.
      minimum: -100
      maximum: 100
      default: 0
    MemoryMb:
      type: integer
      description: Mebibytes for all of the job's workers, up to the operator's limit, which may also lower the default
      minimum: 1
      default: 256

    Budget:
      type: object
      description: The first limit reached ends the job. With no budget, 5 seconds.
      additionalProperties: false
      minProperties: 1
      properties:
        seconds: {$ref: '#/components/schemas/Positive', description: From when planning starts}
        iterations: {$ref: '#/components/schemas/Limit', description: Turns taken by a bandit arm or a method}
        steps: {$ref: '#/components/schemas/Limit', description: Integration steps}
        solutions: {$ref: '#/components/schemas/Limit', description: 'Solutions found, whether or not they beat the best'}
        target_cost: {$ref: '#/components/schemas/NonNegative'}
        stall_seconds: {$ref: '#/components/schemas/Positive', description: Without an improvement}
        deadline:
          $ref: '#/components/schemas/Positive'
          description: >-
            Seconds from the request's arrival to the job's end, building and waiting included.
            The job does not wait behind those that have none. A fleet refuses it.

    Algorithm: {enum: [mab-rrt, mab-rrt-paper, ao-rrt]}

    Planner:
      type: object
      description: |
        The defaults depend on `algorithm`, and `/v1/systems` lists them. docs/planners.md explains
        each setting. An edge's range is the farthest that one held control can take the robot.
      additionalProperties: false
      properties:
        algorithm: {$ref: '#/components/schemas/Algorithm', default: mab-rrt}
        candidates:
          {type: integer, minimum: 1, maximum: 10000, description: Controls tried in a cluster's extension}
        explore_candidates:
          type: integer
          minimum: 0
          maximum: 10000
          description: The same for the bandit arms `uniform` and `goal`; 0 follows `candidates`
        random_share:
          $ref: '#/components/schemas/Share'
          description: The share of iterations that try one random control towards a uniform target
        goal_bias: {$ref: '#/components/schemas/Share', description: The share of extensions that aim at the goal while no bandit chooses}
        goal_share:
          $ref: '#/components/schemas/Share'
          description: The share of extensions that are set aside for the goal while the bandit chooses
        goal_penalty:
          $ref: '#/components/schemas/NonNegative'
          description: Added to a node's distance from the goal each time it is tried, in units of an edge's range
        max_nodes:
          $ref: '#/components/schemas/Count'
          description: A tree this large starts again; 0 leaves it to `memory_mb`
        bandit: {enum: [kf-manb, ucb1, thompson, fixed], description: '`fixed` learns nothing'}
        warmup: {enum: [baseline, bandit], description: How to sample before the first clustering}
        initial_mean: {$ref: '#/components/schemas/Share', description: The expected reward of the bandit arms `uniform` and `goal`}
        initial_deviation: {$ref: '#/components/schemas/NonNegative'}
        initial_eta: {$ref: '#/components/schemas/NonNegative'}
        observation_variance: {$ref: '#/components/schemas/Positive'}
        transition_variance: {$ref: '#/components/schemas/NonNegative'}
        ucb_exploration: {$ref: '#/components/schemas/NonNegative'}
        clustering: {enum: [background, inline]}
        reward_weight: {$ref: '#/components/schemas/NonNegative', description: The metric's lambda}
        min_cluster_size:
          description: A size, or a range from which one is drawn at each clustering
          anyOf:
            - &cluster-size {type: integer, minimum: 2, maximum: 64}
            - {type: array, items: *cluster-size, minItems: 2, maxItems: 2}
        min_samples:
          $ref: '#/components/schemas/Count'
          maximum: 64
          description: Neighbours for a core distance, itself included; 0 follows the cluster size
        max_transitions:
          {type: integer, minimum: 16, maximum: 20000, description: The most that are clustered}
        cluster_aim: {enum: [child, target]}
        cluster_tries: {type: integer, minimum: 1, maximum: 10000, description: The paper's K}
        perturbation: {$ref: '#/components/schemas/NonNegative', description: In units of `delta1`}
        delta1: &delta
          {$ref: '#/components/schemas/NonNegative', description: In units of the cluster's spacing}
        delta2: *delta
        delta3: *delta
        delta_floor: {$ref: '#/components/schemas/NonNegative', description: "The least spacing, in units of an edge's range"}
        arms:
          type: object
          description: >-
            Whether each bandit arm and each method is on. Only `mab-rrt` has the methods, which follow `random`.
            What is not named is on. But if all five from `frontier` to `shortcut` are named, and any of them
            is off, then so is each later method that is not named.
          propertyNames: {$ref: '#/components/schemas/ArmKind'}
          additionalProperties: {type: boolean}

    ArmKind:
      enum: [uniform, goal, cluster, random, frontier, refine, optimise, connect, shortcut,
        manoeuvre, route, windows, experience, parabolic, mend]

    Status: {enum: [queued, running, finished, cancelled, failed]}

    JobSummary:
      type: object
      required: [id, name, created, status, stop_reason, stop_detail, solved, cost]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        name: {type: [string, 'null'], description: The problem's}
        created: {type: string, format: date-time}
        status: {$ref: '#/components/schemas/Status'}
        stop_reason:
          description: Null until the job has ended. `infeasible` is a proof that there is no solution.
          enum: [null, seconds, iterations, steps, solutions, target_cost, stall_seconds, deadline,
                 optimal, infeasible, cancelled, server_limit, memory, error]
        stop_detail: {type: [string, 'null'], description: 'A sentence for `infeasible`, `memory` and `error`'}
        solved: {type: boolean}
        cost: {type: [number, 'null'], description: Of the best solution}

    Job:
      $ref: '#/components/schemas/JobSummary'
      required: [seed, workers, memory_mb, budget, planner, problem_id, warm_started, clusters_from,
                 experience, priority, restarts, warnings, stats, improvements, best, nearest_miss]
      properties:
        warnings: {type: array, maxItems: 16, items: {$ref: '#/components/schemas/Warning'}}
        seed: {$ref: '#/components/schemas/Seed'}
        workers:
          $ref: '#/components/schemas/Count'
          description: The most threads that it may use; fewer than asked if they do not fit in its memory
        memory_mb: {$ref: '#/components/schemas/MemoryMb'}
        budget: {$ref: '#/components/schemas/Budget'}
        planner: {$ref: '#/components/schemas/Planner'}
        priority: {$ref: '#/components/schemas/Priority'}
        hysteresis: {$ref: '#/components/schemas/Hysteresis'}
        restarts: {$ref: '#/components/schemas/Count', description: Times that it began again because the daemon or its last worker stopped}
        problem_id: {type: [string, 'null'], description: Of the stored problem}
        warm_started: {type: boolean, description: Whether it had a `warm_start`}
        replaces: {$ref: '#/components/schemas/Id', description: As in its request; absent if that had none}
        clusters_from: {type: [string, 'null'], description: The job whose clusters it reused}
        experience:
          description: What it started with; null unless it asked for `experience`
          anyOf: [{type: 'null'}, {$ref: '#/components/schemas/ExperienceCounts'}]
        e_max: {$ref: '#/components/schemas/Positive', description: That the cost `payload_error` used}
        stats: {$ref: '#/components/schemas/Stats'}
        improvements:
          type: array
          description: |
            The sum of `cost` and `risk` falls strictly, and the last is the best's. Those in quick
            succession are merged; the first and the last never are.
          items: {$ref: '#/components/schemas/Improvement'}
        best:
          anyOf: [{type: 'null'}, {$ref: '#/components/schemas/Trajectory'}]
        steps:
          $ref: '#/components/schemas/PackedSteps'
          description: Only under `Prefer`'s `steps`, once it has ended with a best of up to 10,000 steps
        nearest_miss:
          type: [object, 'null']
          description: While there is no solution, the valid trajectory that ends nearest to the goal
          required: [distance, trajectory]
          properties:
            distance: {type: number, description: From its last state to the goal's surface}
            trajectory: {$ref: '#/components/schemas/Trajectory'}

    Warning:
      type: object
      description: Something to know about a job, though it stopped nothing
      required: [code, detail, pointer]
      properties:
        code:
          type: string
          description: Later versions may add codes.
          examples: [inaccurate_step, negative_cost, not_finite, start_outside_bounds,
                     start_inside_mesh,
                     start_in_margin, margin_reduced, start_in_contact, goal_in_contact, solution_withdrawn,
                     experience_full, experience_unused, replaces_unknown,
                     start_adjusted, soft_limit_passed, cannot_hold, field_ignored, limit_ignored, pairs_inferred,
                     scene_unclear, start_moving, goal_narrowed]
        detail: {type: string}
        pointer:
          type: string
          description: Into the job's problem (RFC 6901), as `/v1/jobs/{id}/problem` has it, or under `/moveit` into the messages that were sent. It may be empty.

    Improvement:
      type: object
      required: [cost, seconds, iterations, steps]
      properties:
        cost: {type: number}
        risk: {$ref: '#/components/schemas/Risk'}
        seconds: {type: number}
        iterations: {$ref: '#/components/schemas/Count'}
        steps: {$ref: '#/components/schemas/Count'}

    Risk:
      type: number
      minimum: 0
      description: |
        What the job added to the cost when it compared solutions, for passing where executions
        strayed or failed. Only a job whose `experience` has executions gives it.

    Stats:
      type: object
      description: Counts are totals over all workers.
      required: [seconds, queued_seconds, iterations, steps, solutions, full_trees, clusterings,
                 clustering_seconds, extensions, rejected_candidates, arms]
      properties:
        seconds: {type: number}
        queued_seconds: {type: number, description: 'Spent waiting for a thread, also while making way for deadlines'}
        iterations: {$ref: '#/components/schemas/Count'}
        steps: {$ref: '#/components/schemas/Count'}
        solutions: {$ref: '#/components/schemas/Count', description: 'Solutions found, whether or not they beat the best'}
        full_trees:
          $ref: '#/components/schemas/Count'
          description: Trees that reached their node limit and started again
        clusterings: {$ref: '#/components/schemas/Count'}
        clustering_seconds: {type: number}
        extensions:
          $ref: '#/components/schemas/FaultCounts'
          description: |
            What became of each extension of the tree. It added a node, or was pruned, or every
            candidate was invalid and it counts under the fault of the one nearest to the target.
          required: [added, pruned]
          properties:
            added: {$ref: '#/components/schemas/Count'}
            pruned: {$ref: '#/components/schemas/Count', description: Could not beat the best}
        rejected_candidates:
          $ref: '#/components/schemas/FaultCounts'
          description: Candidates that came closer to the target than the one taken, but were invalid
        arms:
          type: object
          description: For each kind of bandit arm and each method, by its name
          propertyNames: {$ref: '#/components/schemas/ArmKind'}
          additionalProperties:
            type: object
            required: [pulls, improvements, declined, work_share]
            properties:
              pulls: {$ref: '#/components/schemas/Count'}
              improvements:
                $ref: '#/components/schemas/Count'
                description: Iterations that completed a new best solution
              declined:
                $ref: '#/components/schemas/Count'
                description: Times that it was chosen with nothing to offer
              work_share:
                $ref: '#/components/schemas/Share'
                description: Its share of the job's work, which is counted and not timed; 0 if there was none

    FaultCounts:
      type: object
      required: [collision, out_of_bounds, non_finite]
      properties:
        collision: {$ref: '#/components/schemas/Count'}
        out_of_bounds: {$ref: '#/components/schemas/Count'}
        non_finite: {$ref: '#/components/schemas/Count'}

    EventStream:
      type: object
      description: Each of the server-sent events. Their ids count from 1, and `done` is the last.
      required: [id, event, data]
      properties:
        id: {type: string, pattern: '^[1-9][0-9]*$'}
        data: {type: string}
      oneOf:
        - properties:
            event: {const: status}
            data: {contentMediaType: application/json, contentSchema: {$ref: '#/components/schemas/StatusEvent'}}
        - properties:
            event: {const: improvement}
            data: {contentMediaType: application/json, contentSchema: {$ref: '#/components/schemas/Improvement'}}
        - properties:
            event: {const: done}
            data: {contentMediaType: application/json, contentSchema: {$ref: '#/components/schemas/Job'}}

    StatusEvent:
      type: object
      required: [id, status]
      properties:
        id: {$ref: '#/components/schemas/Id', description: The job's}
        status: {enum: [queued, running]}

    Clusters:
      type: object
      description: |
        `labels`, `rewards`, `parents` and `children` have an entry for each transition. A job may
        have families before it has any transitions.
      required: [transition_count, state_size, cluster_count, min_cluster_size, min_samples,
                 reward_weight, seconds, cluster_rewards, labels, rewards, parents, children,
                 families]
      properties:
        transition_count: {$ref: '#/components/schemas/Count'}
        state_size: {$ref: '#/components/schemas/Count'}
        cluster_count: {$ref: '#/components/schemas/Count'}
        min_cluster_size: {$ref: '#/components/schemas/Count'}
        min_samples: {$ref: '#/components/schemas/Count'}
        reward_weight: {type: number}
        seconds: {type: number, description: That the clustering took}
        cluster_rewards: {$ref: '#/components/schemas/Numbers', description: The mean of each cluster}
        labels: {type: array, items: {type: integer, minimum: -1}, description: '-1 for noise'}
        rewards: {$ref: '#/components/schemas/Numbers'}
        parents: {$ref: '#/components/schemas/Rows'}
        children: {$ref: '#/components/schemas/Rows'}
        families: {$ref: '#/components/schemas/Families'}

    Families:
      type: array
      description: Families of routes that go the same way, the cheapest first
      items:
        type: object
        required: [cost, routes, pulls, states]
        properties:
          cost: {type: [number, 'null'], description: Of its cheapest route; a prediction if none is a solution yet}
          routes: {$ref: '#/components/schemas/Count', description: Its members}
          pulls: {$ref: '#/components/schemas/Count', description: How often the bandit chose it}
          states: {$ref: '#/components/schemas/Rows', description: Along its cheapest route}

    # ---- Learning --------------------------------------------------------------------------------

    ExperienceCounts:
      type: object
      required: [motions, executions]
      properties:
        motions: {$ref: '#/components/schemas/Count', description: Solutions of earlier jobs}
        executions: {$ref: '#/components/schemas/Count'}

    Experience:
      $ref: '#/components/schemas/ExperienceCounts'
      required: [bytes, families, regions]
      properties:
        bytes: {$ref: '#/components/schemas/Count', description: The memory that it takes}
        families: {$ref: '#/components/schemas/Families'}
        regions: &risk-regions
          type: array
          description: Clusters of transitions that strayed or failed, each as a ball in the world
          items:
            type: object
            required: [center, radius, deviation, blocked, transitions]
            properties:
              center: {$ref: '#/components/schemas/Point', description: z is 0 in a plane}
              radius: {$ref: '#/components/schemas/NonNegative', description: 0 for a robot with no place in a world}
              deviation: {$ref: '#/components/schemas/NonNegative', description: The room that plans keep there}
              blocked: {type: boolean, description: 'Executions stopped there, so plans go another way'}
              transitions: {$ref: '#/components/schemas/Count'}

    Traces:
      type: object
      required: [families, executions]
      properties:
        families: {type: array, items: {$ref: '#/components/schemas/DrawnFamily'}}
        executions:
          type: array
          description: Newest first
          items:
            type: object
            required: [failed, planned, actual]
            properties:
              failed: {type: boolean}
              planned: {type: array, items: {$ref: '#/components/schemas/Point'}}
              actual: {type: array, items: {$ref: '#/components/schemas/Point'}}

    ExecutionReport:
      type: object
      additionalProperties: false
      required: [job, times, states]
      properties:
        job: {$ref: '#/components/schemas/Id', description: An ended job of this problem that has a solution}
        times: {$ref: '#/components/schemas/Array', description: 'Rising, in seconds from the plan''s start; at most 100,000'}
        states: {$ref: '#/components/schemas/Matrix', description: A row for each time}
        failed: {type: boolean, default: false, description: 'It stopped short, as at an unseen obstacle'}

    ExecutionSummary:
      type: object
      required: [id, job, created, failed, deviation, deviation_time, state_count]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        job: {$ref: '#/components/schemas/Id'}
        created: {type: string, format: date-time}
        failed: {type: boolean}
        deviation:
          $ref: '#/components/schemas/NonNegative'
          description: The farthest that it strayed from the plan, in the world or else in the system's distance
        deviation_time: {type: number, description: When that was}
        state_count: {$ref: '#/components/schemas/Count'}

    Execution:
      $ref: '#/components/schemas/ExecutionSummary'
      required: [times, states, plan]
      properties:
        times: {$ref: '#/components/schemas/Numbers'}
        states: {$ref: '#/components/schemas/Rows'}
        plan: {$ref: '#/components/schemas/Trajectory', description: The job's best}

    # ---- Trajectories and checks -----------------------------------------------------------------

    Motion:
      type: object
      description: Control i is held for duration i, and leads from state i to state i + 1.
      additionalProperties: false
      required: [states, controls, durations]
      properties:
        states: {$ref: '#/components/schemas/Rows'}
        controls: {$ref: '#/components/schemas/Rows'}
        durations: {$ref: '#/components/schemas/Numbers', description: Whole multiples of the step}
        cost: {type: number, description: A check ignores it}
        risk: {$ref: '#/components/schemas/Risk', description: A check ignores it}
        duration: {type: number, description: A check ignores it}
        step:
          $ref: '#/components/schemas/Positive'
          description: A problem that gives no `step` is checked and warm-started at this one
        integration_error: {$ref: '#/components/schemas/IntegrationError', description: A check ignores it}
        goal_index: {$ref: '#/components/schemas/GoalIndex', description: In a job's `best`. A check ignores it.}

    IntegrationError:
      type: [number, 'null']
      minimum: 0
      description: |
        How far from the last state, in the system's distance, the same controls end when they are
        integrated much more finely. The largest number if that diverges. Null for a model in
        discrete time, and for a result that was stored without it.

    Trajectory:
      $ref: '#/components/schemas/Motion'
      required: [cost, duration, step, integration_error]

    Steps:
      $ref: '#/components/schemas/StepFields'
      properties:
        states: {$ref: '#/components/schemas/Rows'}
        controls: {$ref: '#/components/schemas/Rows'}

    PackedSteps:
      $ref: '#/components/schemas/StepFields'
      properties:
        states: {$ref: '#/components/schemas/PackedArray'}
        controls: {$ref: '#/components/schemas/Matrix', description: 'Packed, or an empty list'}

    StepFields:
      type: object
      description: Control i is held for one `step`, and leads from state i to state i + 1.
      required: [cost, duration, step, integration_error, states, controls, state_names,
                 control_names, angles, quaternions, start]
      properties:
        cost: {type: number}
        duration: {type: number}
        step: {type: number}
        integration_error: {$ref: '#/components/schemas/IntegrationError'}
        goal_index: {$ref: '#/components/schemas/GoalIndex'}
        state_names: {type: array, items: {type: string}}
        control_names: {type: array, items: {type: string}}
        angles:
          type: array
          description: The indices of the state's components that wrap
          items: {$ref: '#/components/schemas/Count'}
        quaternions:
          type: array
          description: The index of the first component of each quaternion, which is (x, y, z, w) unless a simulator has another order
          items: {$ref: '#/components/schemas/Count'}
        body:
          type: object
          description: >-
            The indices of the state's components that place the robot. `position` is empty if none
            do. `heading`, `pitch` and `roll` turn it about z, then y, then x.
          required: [position, heading, pitch, roll]
          properties:
            position: {type: array, items: {$ref: '#/components/schemas/Count'}}
            heading: {type: [integer, 'null'], minimum: 0}
            pitch: {type: [integer, 'null'], minimum: 0}
            roll: {type: [integer, 'null'], minimum: 0}
        start: {$ref: '#/components/schemas/Vector', description: 'As the problem gave it, with angles not wrapped; or as adjusted, under the warning `start_adjusted`'}
        dynamics: {enum: [velocity, acceleration], description: Only for a robot arm}

    Scales:
      type: array
      minItems: 1
      maxItems: 32
      items: {$ref: '#/components/schemas/Positive'}

    Controller:
      type: object
      description: >-
        In step k the control is `plan.controls[k] + gains[k] (state - planned state)`, clipped to
        its bounds. Angles and quaternions differ the short way round. After the last step, `rest`
        gives all three.
      required: [plan, gains, rest, control_min, control_max, state_scales, control_scales]
      properties:
        plan: {$ref: '#/components/schemas/Steps'}
        gains:
          type: array
          description: A matrix for each step, with a row for each control
          items: {$ref: '#/components/schemas/Rows'}
        rest:
          type: object
          required: [state, control, gain, is_still]
          properties:
            state: {$ref: '#/components/schemas/Numbers'}
            control: {$ref: '#/components/schemas/Numbers'}
            gain: {$ref: '#/components/schemas/Rows'}
            is_still:
              type: boolean
              description: False if no state near the end is still. `state` is then the plan's last.
        control_min: {$ref: '#/components/schemas/Numbers', description: With the reserve}
        control_max: {$ref: '#/components/schemas/Numbers'}
        state_scales: {$ref: '#/components/schemas/Scales'}
        control_scales: {$ref: '#/components/schemas/Scales'}

    DynobenchSolution:
      type: object
      description: Each action is held for one step, unless `times` has a time for each state.
      additionalProperties: true
      required: [states, actions]
      properties:
        states: {$ref: '#/components/schemas/Rows'}
        actions: {$ref: '#/components/schemas/Rows'}
        times: {$ref: '#/components/schemas/Numbers'}

    AnyMotion:
      anyOf:
        - $ref: '#/components/schemas/Motion'
        - $ref: '#/components/schemas/DynobenchSolution'
        - type: object
          required: [result]
          properties:
            result:
              anyOf:
                - $ref: '#/components/schemas/DynobenchSolution'
                - {type: array, items: {$ref: '#/components/schemas/DynobenchSolution'}}

    CheckRequest:
      $ref: '#/components/schemas/PosedProblem'
      unevaluatedProperties: false
      required: [trajectory]
      properties:
        trajectory: {$ref: '#/components/schemas/AnyMotion'}
        tolerances:
          type: object
          additionalProperties: false
          properties:
            state:
              $ref: '#/components/schemas/NonNegative'
              description: Distance from a stored state to the start, or to its replay
              default: 1.0e-9
            bounds:
              $ref: '#/components/schemas/NonNegative'
              description: Excess of a state or control component over its bound
              default: 0
            collision:
              $ref: '#/components/schemas/NonNegative'
              description: Depth of penetration
              default: 0

    ClearanceRequest:
      $ref: '#/components/schemas/PosedProblem'
      unevaluatedProperties: false
      required: [states]
      properties:
        states: {$ref: '#/components/schemas/Matrix', description: A row for each state}

    KinematicsRequest:
      $ref: '#/components/schemas/PosedProblem'
      unevaluatedProperties: false
      required: [states]
      properties:
        states: {$ref: '#/components/schemas/Matrix', description: 'A row for each state; one of positions alone is at rest'}
        accelerations: {$ref: '#/components/schemas/Matrix', description: 'Of the joints, in a row for each state'}

    Kinematics:
      type: object
      required: [joints, states]
      properties:
        joints: {type: array, items: {type: string}, description: 'The planned ones, in order'}
        e_max: {$ref: '#/components/schemas/Positive', description: That the cost `payload_error` uses}
        states:
          type: array
          items:
            type: object
            required: [position, orientation, jacobian, inertia, gravity_torque, payload_error,
                       world_gap, self_gap]
            properties:
              position:
                description: Of the tip. This and the next two are null if there is none.
                anyOf: [{type: 'null'}, {$ref: '#/components/schemas/Point'}]
              orientation:
                anyOf: [{type: 'null'}, {$ref: '#/components/schemas/Quaternion'}]
              jacobian:
                description: 'Six rows: linear, then angular'
                anyOf: [{type: 'null'}, {$ref: '#/components/schemas/Rows'}]
              inertia: {$ref: '#/components/schemas/Rows'}
              gravity_torque: {$ref: '#/components/schemas/Vector', description: To hold still}
              effort: {$ref: '#/components/schemas/Vector', description: 'For the request''s `accelerations`, with the attachments'}
              payload_error:
                type: [object, 'null']
                description: Null under any other cost
                required: [displacement, share]
                properties:
                  displacement: {$ref: '#/components/schemas/Point'}
                  share: {$ref: '#/components/schemas/Share', description: Its largest component divided by `e_max`}
              world_gap:
                type: [object, 'null']
                description: The link and the obstacle that are nearest, less the padding
                required: [distance, link, obstacle]
                properties:
                  distance: {type: number, description: Negative in collision}
                  link: {type: string}
                  obstacle: {$ref: '#/components/schemas/Count'}
              self_gap:
                type: [object, 'null']
                description: The two links that are nearest, of those that may not touch, less the self_padding
                required: [distance, link, other_link]
                properties:
                  distance: {type: number, description: Negative in collision}
                  link: {type: string}
                  other_link: {type: string}

    Verdict:
      type: object
      description: The numbers are null if the replay could not be completed.
      required: [valid, cost, duration, goal_distance, integration_error, violation]
      properties:
        valid: {type: boolean}
        cost: {type: [number, 'null']}
        duration: {type: [number, 'null']}
        goal_distance: {type: [number, 'null'], description: To the goal's surface; 0 inside}
        goal_index: {$ref: '#/components/schemas/GoalIndex'}
        integration_error:
          $ref: '#/components/schemas/IntegrationError'
          description: Also null after any violation but `goal`
        violation:
          type: [object, 'null']
          description: The first in time
          required: [type, edge, time, detail]
          properties:
            type:
              enum: [start, duration, control_bounds, state_bounds, collision, dynamics, goal, cost]
            edge: {$ref: '#/components/schemas/Count'}
            time: {type: number}
            detail: {type: string}

    # ---- Drawing ---------------------------------------------------------------------------------

    SceneRequest:
      $ref: '#/components/schemas/PosedProblem'
      unevaluatedProperties: false
      properties:
        states: {$ref: '#/components/schemas/Matrix', description: A row for each state}

    Scene:
      type: object
      required: [problem, components, tracer, primitives, parts, start, goal, goal_radii, grid,
                 reward_map, placements]
      properties:
        problem: {$ref: '#/components/schemas/Problem', description: In the daemon's own format}
        components:
          type: array
          description: Of a state. The planner samples from `min` to `max`, the bounds if there are any.
          items:
            type: object
            required: [name, angle, min, max]
            properties:
              name: {type: string}
              angle: {type: boolean}
              min: {type: number}
              max: {type: number}
        control_names: {type: array, items: {type: string}}
        tracer:
          type: object
          description: What the reference point is, which stands for a state in a picture
          required: [kind, dimensions, components]
          properties:
            kind:
              enum: [position, tip, state]
              description: The robot's position; the tip of one that has none; with no world, the state
            dimensions: {type: integer, minimum: 1, maximum: 3}
            components:
              type: array
              description: The indices of the state's components that it has; none for a tip
              items: {$ref: '#/components/schemas/Count'}
        primitives: {$ref: '#/components/schemas/Primitives'}
        parts:
          type: array
          description: A robot arm's links and attachments, or the shapes of a body. A point has none.
          items:
            type: object
            required: [name, shapes]
            properties:
              name: {type: [string, 'null'], description: Of a link or an attachment}
              shapes:
                type: array
                description: The part's primitives as spheres and boxes, in its frame. Flat boxes have a height of 0.
                items:
                  oneOf: [{$ref: '#/components/schemas/Box'}, {$ref: '#/components/schemas/Sphere'}]
        start: {$ref: '#/components/schemas/Placement'}
        goal:
          description: Null unless the goal has a `state`
          anyOf: [{type: 'null'}, {$ref: '#/components/schemas/Placement'}]
        goal_radii:
          description: How far a goal with a `state` extends along each of the reference point's components
          anyOf: [{type: 'null'}, {$ref: '#/components/schemas/OpenVector'}]
        grid: {$ref: '#/components/schemas/MapPicture', description: Opaque where it is occupied}
        reward_map: {$ref: '#/components/schemas/MapPicture', description: As opaque as its reward}
        placements:
          type: array
          description: One for each of the request's `states`
          items: {$ref: '#/components/schemas/Placement'}

    Primitives:
      type: object
      description: |
        Every shape as a ball or a mesh, so that a client draws them without knowing their kinds.
        Past three dimensions, the first three are given. With one, a shape is a band across the x
        axis, as wide as the world is long.
      required: [meshes, obstacles, clouds, regions, rewards, goals, parts]
      properties:
        meshes:
          type: array
          description: The first is the box from -1 to 1, which in a plane is a square. The problem's own are simplified.
          minItems: 1
          items: {$ref: '#/components/schemas/PrimitiveMesh'}
        obstacles:
          type: array
          description: One for each of the world's, in their order
          items: {$ref: '#/components/schemas/Primitive'}
        clouds:
          type: array
          description: One for each of the world's, thinned to about 8,000 points in all
          items:
            type: object
            required: [points, radius]
            properties:
              points: {type: array, items: {$ref: '#/components/schemas/Point'}}
              radius: {type: number}
        regions:
          type: array
          description: One for each of the cost's, in their order
          items: {$ref: '#/components/schemas/Primitive'}
        rewards: {type: array, description: Of each region, items: {type: number}}
        goals:
          type: array
          description: |
            Where the reference point may end: a ball or a box for each goal that has a place. A
            ball's scales may differ here, or be 0. A free side ends with the component's range.
          items: {$ref: '#/components/schemas/Primitive'}
        parts:
          type: array
          description: For each of the robot's parts, its primitives in its own frame
          items: {type: array, items: {$ref: '#/components/schemas/Primitive'}}

    Primitive:
      type: array
      description: |
        The index of a mesh, or null for the ball of radius 1; its scale along x, y and z, which for
        a ball are equal; its position; and, only if it is turned, its quaternion (x, y, z, w). It is
        scaled, then turned, then moved.
      prefixItems: [{type: [integer, 'null'], minimum: 0}]
      items: {type: number}
      minItems: 7
      maxItems: 11

    PrimitiveMesh:
      description: Neither an outline, a face nor a whole mesh need be convex
      oneOf:
        - type: object
          required: [outline]
          properties:
            outline:
              type: array
              description: The x and y of a planar polygon's corners, anticlockwise
              items: {type: array, items: {type: number}, minItems: 2, maxItems: 2}
        - type: object
          required: [vertices, faces, outlined]
          properties:
            vertices: {type: array, items: {$ref: '#/components/schemas/Point'}}
            faces:
              type: array
              description: The indices of each flat face's corners, anticlockwise as seen from outside
              items: {type: array, items: {$ref: '#/components/schemas/Count'}, minItems: 3}
            outlined:
              $ref: '#/components/schemas/Count'
              description: How many of the first faces have edges to draw. The rest stand for a curved surface.

    Placement:
      type: object
      required: [point, poses]
      properties:
        point: {$ref: '#/components/schemas/Point', description: The reference point; 0 past its dimensions}
        other_tips:
          description: Only for a robot arm whose planned joints branch. Where each branch ends that `point` is not on.
          type: array
          items: {$ref: '#/components/schemas/Point'}
        poses:
          description: For each part, its position and then its quaternion (x, y, z, w)
          type: array
          items: {type: array, items: {type: [number, 'null']}, minItems: 7, maxItems: 7}

    MapPicture:
      type: [object, 'null']
      description: The part of a map that is within the world, in at most 1,000 pixels each way
      required: [resolution, origin, image]
      properties:
        resolution: {type: number, description: The side of a pixel}
        origin: {$ref: '#/components/schemas/Point', description: 'x, y and yaw of the first pixel''s outer corner'}
        image: {type: string, description: 'A black PNG as a `data:` URL. The map''s bottom row is first.'}

    Frames:
      type: object
      required: [solved, frames, clusters, families, regions]
      properties:
        solved: {type: boolean, description: 'If not, the frames are of the nearest miss, or there are none'}
        frames:
          type: array
          description: Evenly spread among the steps, from the first state to the last
          items:
            $ref: '#/components/schemas/Placement'
            required: [time, state]
            properties:
              time: {type: number}
              state: {$ref: '#/components/schemas/Vector'}
        clusters:
          type: array
          description: The latest clustering, with a sample of at most 1,000 transitions in all
          items:
            type: object
            required: [reward, transitions]
            properties:
              reward: {type: number, description: The mean}
              transitions:
                type: array
                description: The reference point at the start and at the end of each
                items: {type: array, items: {$ref: '#/components/schemas/Point'}, minItems: 2, maxItems: 2}
        families: {type: array, items: {$ref: '#/components/schemas/DrawnFamily'}}
        regions: *risk-regions

    DrawnFamily:
      type: object
      description: A family of routes, as the reference points along its cheapest
      required: [cost, routes, pulls, points]
      properties:
        cost: {type: [number, 'null']}
        routes: {type: integer}
        pulls: {type: integer}
        points: {type: array, items: {$ref: '#/components/schemas/Point'}}

    # ---- The catalogue and errors ----------------------------------------------------------------

    Catalogue:
      type: object
      required: [systems, plugins, costs, planners]
      properties:
        systems:
          type: array
          items:
            type: object
            required: [name, description, states, controls, parameters]
            properties:
              name: {$ref: '#/components/schemas/SystemType'}
              description: {type: string}
              states: &component-names
                {type: [array, 'null'], items: {type: string}, description: Null where the problem decides}
              controls: *component-names
              parameters:
                type: array
                items:
                  type: object
                  required: [name, description, default]
                  properties:
                    name: {type: string}
                    description: {type: string}
                    default: {$ref: '#/components/schemas/ParameterValue'}
        plugins:
          type: array
          description: Those that the operator has loaded
          items:
            type: object
            required: [name, description]
            properties:
              name: {type: string}
              description: {type: [string, 'null']}
        costs: {type: array, items: {$ref: '#/components/schemas/CostType'}}
        planners: {type: array, items: {$ref: '#/components/schemas/Planner'}}

    Error:
      type: object
      description: RFC 9457
      required: [type, title, status, detail]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        detail: {type: string}
        line: {type: integer, minimum: 1}
        column: {type: integer, minimum: 1}
        errors:
          type: array
          minItems: 1
          maxItems: 50
          items:
            type: object
            required: [pointer, detail]
            properties:
              pointer:
                type: string
                description: The field at fault (RFC 6901); empty for the whole body, and for an option
              parameter: {type: string, description: The query option or header at fault}
              line: {type: integer, minimum: 1, description: In the field's XML or YAML text}
              column: {type: integer, minimum: 1, description: 'There or in a formula, in characters'}
              detail: {type: string}
