openapi: 3.1.0
info:
  title: mabrrt
  version: 0.1.0
  summary: A kinodynamic motion-planning server
  description: |
    Post a robot, a world and a goal, watch the cost fall, and take a trajectory that is valid.

    A body is JSON or YAML, in UTF-8 or UTF-16. The daemon tells which from the bytes, and ignores
    `Content-Type`. A field that is null counts as absent. An unknown field or option is an error.
    Replies gain fields in later versions.
servers:
  - url: http://127.0.0.1:8080
security: []

tags:
  - {name: jobs, description: Planning}
  - {name: problems, description: Stored problems and checks}
  - {name: about, description: 'Catalogue, examples and probes'}

paths:
  /v1/jobs:
    post:
      operationId: submitJob
      tags: [jobs]
      summary: Start planning
      description: |
        The body is a job or a bare problem. An option in the query wins over the body.
        With `Accept: text/event-stream` the reply is the job's events.
      parameters:
        - {name: seconds, in: query, schema: {$ref: '#/components/schemas/Positive'}}
        - {name: iterations, in: query, schema: {$ref: '#/components/schemas/Limit'}}
        - {name: steps, in: query, schema: {$ref: '#/components/schemas/Limit'}}
        - {name: solutions, in: query, schema: {$ref: '#/components/schemas/Limit'}}
        - {name: target_cost, in: query, schema: {$ref: '#/components/schemas/NonNegative'}}
        - {name: stall_seconds, in: query, schema: {$ref: '#/components/schemas/Positive'}}
        - {name: algorithm, in: query, schema: {$ref: '#/components/schemas/Algorithm'}}
        - {name: workers, in: query, schema: {$ref: '#/components/schemas/Workers'}}
        - {name: seed, in: query, schema: {$ref: '#/components/schemas/Seed'}}
        - {name: memory_mb, in: query, schema: {$ref: '#/components/schemas/MemoryMb'}}
        - $ref: '#/components/parameters/GoalTolerance'
        - $ref: '#/components/parameters/Prefer'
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
            Preference-Applied: {$ref: '#/components/headers/PreferenceApplied'}
          content:
            application/json: {schema: {$ref: '#/components/schemas/Job'}}
            text/event-stream: {schema: {$ref: '#/components/schemas/EventStream'}}
        '202':
          description: The job, as it is now
          headers:
            Location: {$ref: '#/components/headers/Location'}
            Preference-Applied: {$ref: '#/components/headers/PreferenceApplied'}
          content:
            application/json: {schema: {$ref: '#/components/schemas/Job'}}
        '400': {$ref: '#/components/responses/Unreadable'}
        '413': {$ref: '#/components/responses/TooLarge'}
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
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}
    delete:
      operationId: deleteJob
      tags: [jobs]
      summary: Stop a job and forget it
      responses:
        '204': {description: Forgotten. Its open streams still get their `done`.}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}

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
          description: The events, until `done`
          content:
            text/event-stream: {schema: {$ref: '#/components/schemas/EventStream'}}
        '204': {description: The client has seen `done`.}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/jobs/{id}/solution:
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getSolution
      tags: [jobs]
      summary: Get the best trajectory so far
      description: 404 while there is none. `csv` and `dynobench` have a row for each step.
      parameters:
        - name: format
          in: query
          schema: {enum: [json, csv, dynobench], default: json}
      responses:
        '200':
          description: The trajectory
          content:
            application/json: {schema: {$ref: '#/components/schemas/Trajectory'}}
            text/csv: {schema: {type: string}}
            application/yaml: {schema: {$ref: '#/components/schemas/DynobenchSolution'}}
        '404': {$ref: '#/components/responses/NotFound'}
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
          description: A picture of the first two state components
          content:
            image/svg+xml: {schema: {type: string}}
        '404': {$ref: '#/components/responses/NotFound'}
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
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/problems:
    post:
      operationId: storeProblem
      tags: [problems]
      summary: Store a problem, to plan in it many times
      parameters: [{$ref: '#/components/parameters/GoalTolerance'}]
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
          content:
            application/json: {schema: {$ref: '#/components/schemas/ProblemSummary'}}
        '400': {$ref: '#/components/responses/Unreadable'}
        '413': {$ref: '#/components/responses/TooLarge'}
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
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}
    delete:
      operationId: deleteProblem
      tags: [problems]
      summary: Forget a stored problem
      responses:
        '204': {description: Forgotten. Its jobs go on.}
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}

  /v1/check:
    post:
      operationId: checkTrajectory
      tags: [problems]
      summary: Replay anyone's trajectory
      description: Each edge starts from its stored state. An invalid trajectory is a 200.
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
        '413': {$ref: '#/components/responses/TooLarge'}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /v1/systems:
    get:
      operationId: getCatalogue
      tags: [about]
      summary: List the systems, the costs, and each algorithm's default settings
      responses:
        '200':
          description: The catalogue
          content:
            application/json: {schema: {$ref: '#/components/schemas/Catalogue'}}
        '422': {$ref: '#/components/responses/Senseless'}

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
        '404': {$ref: '#/components/responses/NotFound'}
        '422': {$ref: '#/components/responses/Senseless'}

  /openapi.json:
    get:
      operationId: getSpecification
      tags: [about]
      summary: Get this document
      responses:
        '200':
          description: An OpenAPI document
          content:
            application/json: {schema: {type: object, additionalProperties: true}}
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /healthz:
    get:
      operationId: getHealth
      tags: [about]
      summary: See that the daemon is alive
      responses:
        '200':
          description: Alive
          content:
            application/json:
              schema:
                type: object
                required: [status, version, threads, simd]
                properties:
                  status: {const: ok}
                  version: {type: string}
                  threads: {type: integer, description: Planning threads}
                  simd: {enum: [scalar, avx2, avx512, neon], description: The instruction set in use}
        '422': {$ref: '#/components/responses/Senseless'}

  /readyz:
    get:
      operationId: getReadiness
      tags: [about]
      summary: See that the daemon takes jobs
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
        '422': {$ref: '#/components/responses/Senseless'}
        '503': {$ref: '#/components/responses/Busy'}

  /:
    get:
      operationId: getIndex
      tags: [about]
      summary: Find the other routes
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
        '422': {$ref: '#/components/responses/Senseless'}

components:
  parameters:
    Id: {name: id, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
    GoalTolerance:
      name: goal_tolerance
      in: query
      description: Replaces the radius of the goal's ball. A Dynobench problem has 0.03 otherwise.
      schema: {$ref: '#/components/schemas/Positive'}
    Prefer:
      name: Prefer
      in: header
      description: '`wait=N` holds the reply until the job ends, for up to N seconds (at most 600).'
      schema: {type: string}
      example: wait=30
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
    RetryAfter: {description: Seconds after which to try again, schema: {type: integer}}

  responses:
    Unreadable:
      description: The body does not parse.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error', required: [line, column]}
    Senseless:
      description: The request makes no sense.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error', required: [errors]}
    NotFound:
      description: There is no such thing.
      content: &error
        application/problem+json: {schema: {$ref: '#/components/schemas/Error'}}
    TooLarge:
      description: The body has too many bytes or values.
      content: *error
    Full:
      description: The queue of jobs, or the store of problems, is full.
      headers:
        Retry-After: {$ref: '#/components/headers/RetryAfter'}
      content: *error
    Busy:
      description: The daemon is stopping, or has too many streams or large transfers open.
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
    OpenVector:
      type: array
      description: Null leaves a component free.
      items: {type: [number, 'null']}
      minItems: 1
      maxItems: 32
    Numbers: {type: array, items: {type: number}}
    Rows: {type: array, items: {$ref: '#/components/schemas/Vector'}}
    NextPage: {type: [string, 'null'], description: The path of the next page; null on the last}

    # ---- Problems --------------------------------------------------------------------------------

    AnyProblem:
      anyOf:
        - $ref: '#/components/schemas/Problem'
        - $ref: '#/components/schemas/DynobenchProblem'

    Problem:
      type: object
      additionalProperties: false
      required: [system, start, goal]
      properties:
        name: {type: string, maxLength: 200}
        description: {type: string, maxLength: 10000}
        system: {$ref: '#/components/schemas/System'}
        world: {$ref: '#/components/schemas/World'}
        start: {$ref: '#/components/schemas/Vector'}
        goal: {$ref: '#/components/schemas/Goal'}
        cost: {$ref: '#/components/schemas/Cost'}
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
      additionalProperties: false
      required: [type]
      properties:
        type: {$ref: '#/components/schemas/SystemType'}
        step: {$ref: '#/components/schemas/Positive', description: Seconds in one integration step}
        max_duration:
          $ref: '#/components/schemas/Positive'
          description: The longest that the planner holds one control, in seconds
        control:
          type: object
          description: Replaces the system's own control bounds.
          additionalProperties: false
          required: [min, max]
          properties:
            min: {$ref: '#/components/schemas/Vector'}
            max: {$ref: '#/components/schemas/Vector'}
        parameters:
          type: object
          description: Replace the defaults that `/v1/systems` lists.
          additionalProperties: {$ref: '#/components/schemas/ParameterValue'}

    SystemType: {enum: [single_integrator, unicycle1_v0, unicycle1_v1, unicycle1_v2]}

    ParameterValue:
      anyOf: [{type: number}, {$ref: '#/components/schemas/Vector'}]

    World:
      type: object
      description: '`min` and `max` bound the robot''s position. Touching an obstacle is a collision.'
      additionalProperties: false
      properties:
        min: {$ref: '#/components/schemas/Vector'}
        max: {$ref: '#/components/schemas/Vector'}
        obstacles:
          type: array
          maxItems: 100000
          items: {$ref: '#/components/schemas/Shape', unevaluatedProperties: false}
        collision_resolution:
          $ref: '#/components/schemas/Positive'
          description: The deepest that an unseen contact of a body may go

    Shape:
      oneOf:
        - title: Box
          type: object
          required: [type, center, size]
          properties:
            type: {const: box}
            center: {$ref: '#/components/schemas/Vector'}
            size: {$ref: '#/components/schemas/Vector', description: Full edge lengths}
            orientation: {$ref: '#/components/schemas/Orientation'}
        - title: Sphere
          type: object
          required: [type, center, radius]
          properties:
            type: {const: sphere}
            center: {$ref: '#/components/schemas/Vector'}
            radius: {$ref: '#/components/schemas/Positive'}
            orientation: {$ref: '#/components/schemas/Orientation'}

    Orientation:
      description: An angle in radians in 2-D; a quaternion [x, y, z, w] in 3-D
      anyOf: [{type: number}, {$ref: '#/components/schemas/Vector'}]

    Goal:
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

    Cost:
      type: object
      description: All fields but `type` are for `reward_field`, the integral of 1 - reward.
      additionalProperties: false
      properties:
        type: {$ref: '#/components/schemas/CostType', default: duration}
        background: {$ref: '#/components/schemas/Share', default: 0}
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

    CostType: {enum: [duration, length, reward_field]}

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
              type: {$ref: '#/components/schemas/SystemType'}
              start: {$ref: '#/components/schemas/Vector'}
              goal: {$ref: '#/components/schemas/Vector'}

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
    MemoryMb:
      type: integer
      description: Mebibytes for all of the job's workers, up to the operator's limit
      minimum: 1
      default: 256

    Budget:
      type: object
      description: The first limit reached ends the job. With no budget, 5 seconds.
      additionalProperties: false
      minProperties: 1
      properties:
        seconds: {$ref: '#/components/schemas/Positive', description: From when planning starts}
        iterations: {$ref: '#/components/schemas/Limit', description: Pulls of an arm}
        steps: {$ref: '#/components/schemas/Limit', description: Integration steps}
        solutions: {$ref: '#/components/schemas/Limit', description: Runs that reach the goal}
        target_cost: {$ref: '#/components/schemas/NonNegative'}
        stall_seconds: {$ref: '#/components/schemas/Positive', description: Without an improvement}

    Algorithm: {enum: [mab-rrt, mab-rrt-paper, ao-rrt]}

    Planner:
      type: object
      description: |
        The defaults depend on `algorithm`, and `/v1/systems` lists them. docs/planners.md explains
        each setting. A reach is the farthest that one edge can take the robot.
      additionalProperties: false
      properties:
        algorithm: {$ref: '#/components/schemas/Algorithm', default: mab-rrt}
        candidates:
          {type: integer, minimum: 1, maximum: 10000, description: Rollouts in a cluster arm's extension}
        explore_candidates:
          type: integer
          minimum: 0
          maximum: 10000
          description: The same for the uniform and goal arms; 0 follows `candidates`
        random_share:
          $ref: '#/components/schemas/Share'
          description: Iterations that take one random control to a uniform target
        goal_bias: {$ref: '#/components/schemas/Share', description: Goal pulls while no bandit chooses}
        goal_share:
          $ref: '#/components/schemas/Share'
          description: Goal pulls set aside while the bandit chooses
        goal_penalty:
          $ref: '#/components/schemas/NonNegative'
          description: Reaches added to a node's goal distance each time it is tried
        max_nodes:
          $ref: '#/components/schemas/Count'
          description: A tree this large starts again; 0 leaves it to `memory_mb`
        bandit: {enum: [kf-manb, ucb1, thompson]}
        warmup: {enum: [baseline, bandit], description: How to sample before the first clustering}
        initial_mean: {$ref: '#/components/schemas/Share', description: Of the uniform and goal arms}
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
        delta_floor: {$ref: '#/components/schemas/NonNegative', description: 'The least spacing, in reaches'}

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
          description: Null until the job has ended
          enum: [null, seconds, iterations, steps, solutions, target_cost, stall_seconds,
                 optimal, cancelled, server_limit, memory, error]
        stop_detail: {type: [string, 'null'], description: A sentence for `memory` and `error`}
        solved: {type: boolean}
        cost: {type: [number, 'null'], description: Of the best solution}

    Job:
      $ref: '#/components/schemas/JobSummary'
      required: [seed, workers, memory_mb, budget, planner, stats, improvements, best, nearest_miss]
      properties:
        seed: {$ref: '#/components/schemas/Seed'}
        workers:
          $ref: '#/components/schemas/Count'
          description: The most threads that it may use; fewer than asked if they do not fit in its memory
        memory_mb: {$ref: '#/components/schemas/MemoryMb'}
        budget: {$ref: '#/components/schemas/Budget'}
        planner: {$ref: '#/components/schemas/Planner'}
        stats: {$ref: '#/components/schemas/Stats'}
        improvements:
          type: array
          description: |
            Costs fall strictly, and the last is the best's. Those in quick succession are merged;
            the first and the last never are.
          items: {$ref: '#/components/schemas/Improvement'}
        best:
          anyOf: [{type: 'null'}, {$ref: '#/components/schemas/Trajectory'}]
        nearest_miss:
          type: [object, 'null']
          description: While there is no solution, the valid trajectory that ends nearest to the goal
          required: [distance, trajectory]
          properties:
            distance: {type: number, description: From its last state to the goal's surface}
            trajectory: {$ref: '#/components/schemas/Trajectory'}

    Improvement:
      type: object
      required: [cost, seconds, iterations, steps]
      properties:
        cost: {type: number}
        seconds: {type: number}
        iterations: {$ref: '#/components/schemas/Count'}
        steps: {$ref: '#/components/schemas/Count'}

    Stats:
      type: object
      description: Counts are totals over all workers.
      required: [seconds, queued_seconds, iterations, steps, solutions, full_trees, clusterings,
                 clustering_seconds, extensions, rejected_candidates, arms]
      properties:
        seconds: {type: number}
        queued_seconds: {type: number}
        iterations: {$ref: '#/components/schemas/Count'}
        steps: {$ref: '#/components/schemas/Count'}
        solutions: {$ref: '#/components/schemas/Count', description: Runs that reached the goal}
        full_trees:
          $ref: '#/components/schemas/Count'
          description: Trees that reached their node limit and started again
        clusterings: {$ref: '#/components/schemas/Count'}
        clustering_seconds: {type: number}
        extensions:
          $ref: '#/components/schemas/FaultCounts'
          description: |
            What became of each iteration. It added a node, or every candidate was invalid and it
            counts under the fault of the one that came closest to the target.
          required: [added]
          properties:
            added: {$ref: '#/components/schemas/Count'}
        rejected_candidates:
          $ref: '#/components/schemas/FaultCounts'
          description: Candidates that came closer to the target than the one taken, but were invalid
        arms:
          type: object
          description: For each kind of arm, by its name
          additionalProperties:
            type: object
            required: [pulls, improvements, declined]
            properties:
              pulls: {$ref: '#/components/schemas/Count'}
              improvements:
                $ref: '#/components/schemas/Count'
                description: Pulls that completed a new best solution
              declined:
                $ref: '#/components/schemas/Count'
                description: Times that it was chosen with nothing to offer

    FaultCounts:
      type: object
      required: [collision, out_of_bounds, non_finite]
      properties:
        collision: {$ref: '#/components/schemas/Count'}
        out_of_bounds: {$ref: '#/components/schemas/Count'}
        non_finite: {$ref: '#/components/schemas/Count'}

    EventStream:
      type: string
      description: |
        Server-sent events with ids from 1. Each one's data is JSON: a StatusEvent for `status`, an
        Improvement for `improvement`, and the ended Job for `done`, which is the last.

    StatusEvent:
      type: object
      required: [id, status]
      properties:
        id: {$ref: '#/components/schemas/Id', description: The job's}
        status: {enum: [queued, running]}

    Clusters:
      type: object
      description: '`labels`, `rewards`, `parents` and `children` have an entry for each transition.'
      required: [transition_count, state_size, cluster_count, min_cluster_size, min_samples,
                 reward_weight, seconds, cluster_rewards, labels, rewards, parents, children]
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
        duration: {type: number, description: A check ignores it}
        step: {type: number, description: A check ignores it}

    Trajectory:
      $ref: '#/components/schemas/Motion'
      required: [cost, duration, step]

    DynobenchSolution:
      type: object
      description: Each action is held for one step, unless `times` has a time for each state.
      additionalProperties: true
      required: [states, actions]
      properties:
        states: {$ref: '#/components/schemas/Rows'}
        actions: {$ref: '#/components/schemas/Rows'}
        times: {$ref: '#/components/schemas/Numbers'}

    CheckRequest:
      $ref: '#/components/schemas/PosedProblem'
      unevaluatedProperties: false
      required: [trajectory]
      properties:
        trajectory:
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

    Verdict:
      type: object
      description: The three numbers are null if the replay could not be completed.
      required: [valid, cost, duration, goal_distance, violation]
      properties:
        valid: {type: boolean}
        cost: {type: [number, 'null']}
        duration: {type: [number, 'null']}
        goal_distance: {type: [number, 'null'], description: To the goal's surface; 0 inside}
        violation:
          type: [object, 'null']
          description: The first in time
          required: [type, edge, time, detail]
          properties:
            type: {enum: [start, duration, control_bounds, state_bounds, collision, dynamics, goal]}
            edge: {$ref: '#/components/schemas/Count'}
            time: {type: number}
            detail: {type: string}

    # ---- The catalogue and errors ----------------------------------------------------------------

    Catalogue:
      type: object
      required: [systems, costs, planners]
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
              parameter: {type: string, description: The query option at fault}
              detail: {type: string}
