# NATS, an API node and a pool of workers. docs/fleet.md shows how to apply it.
apiVersion: apps/v1
kind: Deployment
metadata: {name: mabrrt-nats}
spec:
  selector: {matchLabels: {app: mabrrt-nats}}
  strategy: {type: Recreate}
  template:
    metadata: {labels: {app: mabrrt-nats}}
    spec:
      containers:
        - name: nats
          image: nats:2.10
          args: [--jetstream, --auth=$(TOKEN)]
          env:
            - {name: TOKEN, valueFrom: {secretKeyRef: {name: mabrrt, key: nats}}}
          readinessProbe: {tcpSocket: {port: 4222}}
---
apiVersion: v1
kind: Service
metadata: {name: mabrrt-nats}
spec:
  selector: {app: mabrrt-nats}
  ports: [{port: 4222}]
---
# One replica, since a job lives in the store of the node that took it.
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: mabrrt-api}
spec:
  serviceName: mabrrt
  selector: {matchLabels: {app: mabrrt-api}}
  template:
    metadata: {labels: {app: mabrrt-api}}
    spec:
      enableServiceLinks: false  # they would set variables that start with MABRRT_
      securityContext: {runAsNonRoot: true, fsGroup: 10001, fsGroupChangePolicy: OnRootMismatch}
      containers:
        - name: api
          image: mabrrt
          args:
            - --role=api
            - --nats=nats://mabrrt-nats:4222
            - --nats-creds=/etc/mabrrt/nats
            - --token-file=/etc/mabrrt/tokens
            - --data=/var/lib/mabrrt
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false}
          # Not /readyz: while NATS is down the node still takes jobs, and serves their results.
          readinessProbe: {httpGet: {path: /healthz, port: 8080}}
          volumeMounts:
            - {name: jobs, mountPath: /var/lib/mabrrt}
            - {name: secrets, mountPath: /etc/mabrrt, readOnly: true}
      volumes:
        - {name: secrets, secret: {secretName: mabrrt}}
  volumeClaimTemplates:
    - metadata: {name: jobs}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: 12Gi}}
---
apiVersion: v1
kind: Service
metadata: {name: mabrrt}
spec:
  selector: {app: mabrrt-api}
  ports: [{port: 8080}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: mabrrt-worker}
spec:
  replicas: 4
  selector: {matchLabels: {app: mabrrt-worker}}
  template:
    metadata: {labels: {app: mabrrt-worker}}
    spec:
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true}
      containers:
        - name: worker
          image: mabrrt
          args:
            - --role=worker
            - --nats=nats://mabrrt-nats:4222
            - --nats-creds=/etc/mabrrt/nats
            - --no-auth
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false}
          resources:
            limits: {cpu: 2, memory: 3Gi}  # a thread for each CPU, and a job's most for each thread
          livenessProbe: {httpGet: {path: /healthz, port: 8080}}
          readinessProbe: {httpGet: {path: /readyz, port: 8080}}
          volumeMounts:
            - {name: secrets, mountPath: /etc/mabrrt, readOnly: true}
      volumes:
        - {name: secrets, secret: {secretName: mabrrt, items: [{key: nats, path: nats}]}}
